// Package shuffle groups entries by key when there are too many to fit in memory.
//
// An entry is a key and a value, assigned to a numbered partition (usually by a hash of the key).
// Entries are ordered by partition and then by key. Grouping is an external merge sort in three
// phases:
//
//  1. Each work item adds its entries to a [Writer]. The writer sorts them one buffer at a time.
//     A sorted buffer is called a run, and is emitted in pieces called segments ([Segment]). The
//     writer also measures the size of each partition and samples its keys ([Measures]).
//  2. From the measures of all the writers, a [Layout] divides the ordered entries into
//     consecutive ranges of about equal size, and cuts the segments at the range boundaries.
//  3. A [Reader] merges the segments of one range back into order.
//
// The order of the entries does not depend on how many there are. Because the boundaries follow the
// sampled keys, ranges stay small even if the keys are skewed. The exception is that the entries of
// a single key are never divided, and [Cuts] can keep larger sets of keys together.
package shuffle

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

const (
	// runBytes is the size of a full run. It bounds the memory of a writer, and there is one writer
	// for each core.
	runBytes = 16 << 20
	// segmentBytes is the size at which a segment is ended. It keeps the elements that a runner
	// must sort small, even if one partition takes up most of a run.
	segmentBytes = 1 << 20
	// One key is sampled for every sampleBytes of entries. A sample is truncated to maxSampleBytes,
	// which is safe because any prefix of a key can serve as a range boundary.
	sampleBytes    = 256 << 10
	maxSampleBytes = 4 << 10
)

// A Segment contains consecutive entries of a run, all from one partition.
type Segment struct {
	Partition int
	// Origin identifies the writer, and Number counts that writer's segments. Together they order
	// the segments, so that the values of a key are read back in an order that does not depend on
	// the runner.
	Origin  []int
	Number  int
	Entries int64

	// The entries are either in Data, or in the Size bytes at Offset in the file Path. Checksum is
	// the checksum of the whole file.
	Data           []byte
	Path, Checksum string
	Offset, Size   int64

	// Totals contains the segment's contribution to the totals that [record.Groups.Total] returns.
	Totals map[string]int64
}

// A Load describes the entries that one writer wrote to one partition: their number, their size and
// a sample of their keys.
type Load struct {
	Partition      int
	Entries, Bytes int64
	Samples        [][]byte
}

// Measures contains everything that [NewLayout] needs to know about one writer.
type Measures struct {
	Loads  []Load
	Totals map[string]int64
}

// A Writer turns the entries of one work item into segments.
type Writer struct {
	// Origin identifies the writer uniquely. The origins of writers must sort in input order.
	Origin []int
	// Emit is called with each segment.
	Emit func(Segment) error
	// Inline is called with the size of each run. If it returns true, the segments carry the run's
	// data themselves. Otherwise the run is written to a file in the folder Dir.
	Dir    string
	Inline func(bytes int) bool
	// Combine, if set, merges the values that have the same key within a run.
	Combine record.Combine

	runBytes    int // overrides the constant, for tests
	run         *run
	segments    int
	loads       map[int]*Load
	totals      map[string]int64
	untilSample int
}

// Add adds an entry, copying its key and value.
func (w *Writer) Add(ctx context.Context, partition int, key, value []byte) error {
	if w.run == nil {
		w.run = spareRuns.Get().(*run)
	}
	if w.run.add(partition, key, value); w.run.bytes < cmp.Or(w.runBytes, runBytes) {
		return nil
	}
	return w.flush(ctx)
}

// Count adds n to the total called name. The reader of every range receives the sum over all
// writers.
func (w *Writer) Count(name string, n int64) {
	if w.totals == nil {
		w.totals = map[string]int64{}
	}
	w.totals[name] += n
}

// Close emits the remaining segments and returns the writer's measures.
func (w *Writer) Close(ctx context.Context) (Measures, error) {
	if err := w.flush(ctx); err != nil {
		return Measures{}, err
	}
	m := Measures{Totals: w.totals}
	for _, partition := range slices.Sorted(maps.Keys(w.loads)) {
		m.Loads = append(m.Loads, *w.loads[partition])
	}
	return m, nil
}

// flush sorts the current run, and emits its segments.
func (w *Writer) flush(ctx context.Context) error {
	if w.run == nil {
		return nil
	}
	defer func() {
		w.run.recycle()
		w.run = nil
	}()
	if w.Inline(w.run.bytes) {
		return w.cut(func(s Segment) error {
			s.Data = slices.Clone(s.Data)
			return w.Emit(s)
		})
	}
	file, err := store.CreateIn(ctx, w.Dir, "run")
	if err != nil {
		return err
	}
	var segments []Segment
	err = file.Fill(func(out io.Writer) error {
		return w.cut(func(s Segment) error {
			s.Offset = file.Size()
			_, err := out.Write(s.Data)
			s.Data = nil
			segments = append(segments, s)
			return err
		})
	})
	for i := 0; i < len(segments) && err == nil; i++ {
		segments[i].Path, segments[i].Checksum = file.Path(), file.Checksum()
		err = w.Emit(segments[i])
	}
	return err
}

// cut sorts the current run and calls take with each of its segments. A segment's Data is valid
// only until take returns.
func (w *Writer) cut(take func(Segment) error) error {
	if w.loads == nil {
		// Start sampling at an offset that depends on the origin. If all writers sampled at the
		// same offsets, a grouping with many small writers would get no samples.
		var origin []byte
		for _, n := range w.Origin {
			origin = binary.AppendUvarint(origin, uint64(n))
		}
		w.loads, w.untilSample = map[int]*Load{}, int(record.Hash(origin)%sampleBytes)
	}
	for partition, b := range w.run.all() {
		if w.loads[partition] == nil {
			w.loads[partition] = &Load{Partition: partition}
		}
		load, s := w.loads[partition], Segment{Partition: partition, Origin: w.Origin, Data: w.run.segment[:0]}
		end := func() error {
			s.Number, s.Size, w.run.segment = w.segments, int64(len(s.Data)), s.Data
			w.segments, load.Entries, load.Bytes = w.segments+1, load.Entries+s.Entries, load.Bytes+s.Size
			err := take(s)
			s.Entries, s.Data = 0, s.Data[:0]
			return err
		}
		for entry := range w.run.sorted(b, w.Combine) {
			if len(s.Data) >= segmentBytes {
				if err := end(); err != nil {
					return err
				}
			}
			s.Entries, s.Data = s.Entries+1, append(s.Data, entry...)
			for w.untilSample -= len(entry); w.untilSample < 0; w.untilSample += sampleBytes {
				key, _ := record.CutField(entry)
				load.Samples = append(load.Samples, slices.Clone(key[:min(len(key), maxSampleBytes)]))
			}
		}
		if err := end(); err != nil {
			return err
		}
	}
	return nil
}
