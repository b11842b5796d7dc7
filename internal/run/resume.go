package run

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
)

// Batches are not kept, so a work item can be spared only if the journal has the result of
// every step that they would go through.

func recordName(step string, split int) string { return fmt.Sprintf("%s-%d", step, split) }

// remember puts a result in the journal, if there is one. A power cut can leave anything in
// a file, so the record ends in a checksum.
func (w *Workspace) remember(ctx context.Context, r *Result) error {
	if w.Journal == "" {
		return nil
	}
	b, err := Encode(r)
	if err != nil {
		return err
	}
	return w.Journal.Save(ctx, recordName(r.Step, r.Part[0]), binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b)))
}

// recall returns a result from the journal, or nil.
func (w *Workspace) recall(ctx context.Context, step string, split int) *Result {
	b := w.Journal.Load(ctx, recordName(step, split))
	n := len(b) - crc32.Size
	if n < 0 || binary.LittleEndian.Uint32(b[n:]) != crc32.ChecksumIEEE(b[:n]) {
		return nil
	}
	r, _ := Decode[*Result](b[:n])
	return r
}

// finished reports whether some steps have all done a split, and their files are still as they were.
func (w *Workspace) finished(ctx context.Context, split int, steps []string) bool {
	return w.Journal != "" && !slices.ContainsFunc(steps, func(step string) bool {
		r := w.recall(ctx, step, split)
		return r == nil || !Intact(ctx, r.Files)
	})
}

// Intact reports whether some files still have their checksums.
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
