package run

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
)

// This file saves the results of tasks in the journal, and reuses them when a job is resumed.
//
// As a split passes through the steps, its last batch collects the result of each step. This list
// of results is the split's trail. A step that no other step follows is a "last step", and saves
// the trail as one journal record. Most work items reach only one last step, so they have one
// record.
//
// The journal does not store batches. A resumed job can therefore skip a work item only if the
// journal has a record from every last step that the item reaches. Nor does the journal store
// entries that were handed to a cluster's runner, so an item that produced such entries must be
// processed again. Even then, a last step whose own result can be reused, such as a step that has
// written a shard, is skipped.

// A trail is a journal record: the encoded results of the steps that a split went through.
type trail struct{ Results [][]byte }

func recordName(step string, split int) string { return fmt.Sprintf("%s-%d", step, split) }

// remember saves a trail in the journal. A power cut can leave a file with arbitrary contents, so
// the record ends in a checksum.
func (w *Workspace) remember(ctx context.Context, step string, split int, results [][]byte) error {
	b, err := Encode(&trail{results})
	if err != nil {
		return err
	}
	return w.Journal.Save(ctx, recordName(step, split), binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b)))
}

// recall returns the trail that the journal has for step and split. It returns nil if the job is
// not being resumed, or if the record is missing or damaged.
func (w *Workspace) recall(ctx context.Context, step string, split int) [][]byte {
	if !w.Resumed {
		return nil
	}
	b := w.Journal.Load(ctx, recordName(step, split))
	n := len(b) - crc32.Size
	if n < 0 || binary.LittleEndian.Uint32(b[n:]) != crc32.ChecksumIEEE(b[:n]) {
		return nil
	}
	if t, err := Decode[*trail](b[:n]); err == nil {
		return t.Results
	}
	return nil
}

// reusable decodes a result, and returns it if the task's files and entries are all still
// available. Otherwise it returns nil.
func (w *Workspace) reusable(ctx context.Context, encoded []byte) *Result {
	r, err := Decode[*Result](encoded)
	if err != nil || r.Shuffled > 0 && (!w.Direct || len(r.Segments) == 0) || !Intact(ctx, r.Files) {
		return nil
	}
	r.Reused = true
	return r
}

// finished returns the encoded results of all the steps on route r for a split. It returns nil if
// any of them is missing or cannot be reused.
func (w *Workspace) finished(ctx context.Context, r *route, split int) (results [][]byte) {
	for _, step := range r.Last {
		t := w.recall(ctx, step, split)
		if t == nil || slices.ContainsFunc(t, func(encoded []byte) bool { return w.reusable(ctx, encoded) == nil }) {
			return nil
		}
		results = append(results, t...)
	}
	return results
}

// spared returns the journal's result of a last step for a split, or nil if there is no reusable
// result.
func (w *Workspace) spared(ctx context.Context, step string, split int) *Result {
	if t := w.recall(ctx, step, split); t != nil {
		return w.reusable(ctx, t[len(t)-1])
	}
	return nil
}

// findIn returns the result of step from trail, marked as reused.
func findIn(trail [][]byte, step string) (*Result, error) {
	for _, encoded := range trail {
		if r, err := Decode[*Result](encoded); err == nil && r.Step == step {
			r.Reused = true
			return r, nil
		}
	}
	return nil, fmt.Errorf("the journal has no result for the step %s", step)
}

// Intact reports whether every file in checksums, a map from path to checksum, can be read and
// still has that checksum.
func Intact(ctx context.Context, checksums map[string]string) bool {
	for path, want := range checksums {
		f, err := store.Open(ctx, path)
		if err != nil {
			return false
		}
		got, err := f.Checksum()
		if f.Close(); err != nil || got != want {
			return false
		}
	}
	return true
}
