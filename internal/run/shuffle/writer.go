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
	"hash/crc32"
	"io"

	"github.com/rulefold/rulefold/internal/store"
)

// runBytes bounds a writer's memory, and there is one writer for each core.
// At this size a billion short keys still make only a few thousand runs.
const runBytes = 16 << 20

// Partitions is the number of partitions that [Partition] hashes keys into:
// enough to keep a large machine busy, and few enough that the segments'
// names stay small beside the data.
const Partitions = 64

// Partition returns the hash partition of a key. It is the same in every
// process.
func Partition(key []byte) int {
	return int(crc32.Checksum(key, castagnoli) % Partitions)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Segment holds one run's entries for one partition, in key order.
type Segment struct {
	Partition int
	// Origin and Run place the segment among the others, so that values come
	// back in an order that does not depend on the runner.
	Origin, Run int
	Entries     int64

	// The entries are either in Data, or in Size bytes of a file. The checksum is
	// that of the whole file.
	Data           []byte
	Path, Checksum string
	Offset, Size   int64
}

// A Writer turns the entries of one work item into segments.
type Writer struct {
	// Origin is the work item's number.
	Origin int
	// Dir is the folder for runs.
	Dir string
	// InlineBytes is the most that the segments may carry themselves.
	InlineBytes int
	// Combine, if set, folds a later value into an earlier one of the same key
	// and run, and returns the result. It may change acc.
	Combine func(acc, value []byte) []byte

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
