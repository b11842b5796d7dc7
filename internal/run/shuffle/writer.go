// Package shuffle groups more entries by key than fit in memory.
//
// Each work item adds its entries to a [Writer], which sorts them into runs
// and cuts each run into one [Segment] for each partition. A small segment
// carries its entries; a large one only names the part of a file that holds
// them. Beam groups the segments by partition, and a [Reader] merges those of
// one partition back into key order. A writer holds one run and a reader a
// little of each segment, however many distinct keys there are.
package shuffle

import (
	"bytes"
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// runBytes bounds a writer's memory, and there is one writer for each core.
// At this size a billion short keys still make only a few thousand runs.
const runBytes = 16 << 20

// A Segment holds one run's entries for one partition, in key order.
type Segment struct {
	Partition int
	// Origin and Run place the segment among the others, so that values come
	// back in an order that does not depend on the runner.
	Origin  []int
	Run     int
	Entries int64

	// The entries are either in Data, or in Size bytes of a file. The checksum is
	// that of the whole file.
	Data           []byte
	Path, Checksum string
	Offset, Size   int64
}

// A Writer turns the entries of one work item into segments.
type Writer struct {
	// Origin tells the writer from all others, and sorts as their input does.
	Origin []int
	// Dir is the folder for runs.
	Dir string
	// InlineBytes is the most that the segments may carry themselves.
	InlineBytes int
	// Combine, if set, is used on the values of one key and run.
	Combine record.Combine

	runBytes int // overrides the constant, for tests
	run      *run
	runs     int
	segments []Segment
}

// Add adds an entry, copying its key and value.
func (w *Writer) Add(ctx context.Context, partition int, key, value []byte) error {
	if w.run == nil {
		w.run = spareRuns.Get().(*run)
	}
	if w.run.add(partition, key, value); w.run.bytes < cmp.Or(w.runBytes, runBytes) {
		return nil
	}
	return w.spill(ctx)
}

// Close returns the segments of all the entries added.
func (w *Writer) Close(ctx context.Context) ([]Segment, error) {
	if w.run == nil {
		return w.segments, nil
	}
	if w.run.bytes > w.InlineBytes {
		err := w.spill(ctx)
		return w.segments, err
	}
	var buf bytes.Buffer
	run, err := w.writeRun(&buf)
	for i, s := range run {
		run[i].Data = buf.Bytes()[s.Offset : s.Offset+s.Size]
	}
	return w.segments, err
}

func (w *Writer) spill(ctx context.Context) error {
	file, err := store.CreateIn(ctx, w.Dir, "run")
	if err != nil {
		return err
	}
	var run []Segment
	err = file.Fill(func(out io.Writer) (err error) {
		run, err = w.writeRun(out)
		return err
	})
	for i := range run {
		run[i].Path, run[i].Checksum = file.Path(), file.Checksum()
	}
	return err
}

// writeRun sorts the current run into out, and returns the segments that it
// added to w.segments.
func (w *Writer) writeRun(out io.Writer) ([]Segment, error) {
	first := len(w.segments)
	var offset int64
	for partition := range w.run.buckets {
		entries, size, err := w.run.buckets[partition].writeSorted(out, w.Combine)
		if err != nil {
			return nil, err
		}
		if entries > 0 {
			w.segments = append(w.segments, Segment{Partition: partition, Origin: w.Origin, Run: w.runs, Entries: entries, Offset: offset, Size: size})
			offset += size
		}
	}
	w.run.recycle()
	w.run = nil
	w.runs++
	return w.segments[first:], nil
}
