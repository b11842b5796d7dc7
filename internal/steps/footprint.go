package steps

import (
	"context"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/store"
)

// A sample of a work item is every sampleStride-th pair. Their rules are measured as text,
// and some are written as the job would write them, to see what text comes to on disk. On
// real pairs that takes about a tenth of a second.
const (
	sampleStride = 32
	writtenBytes = 4 << 20
	// Pairs with very many rules end the sample early, but not before there are enough
	// of them to tell a rare one from the usual.
	measuredBytes = 64 << 20
	enoughPairs   = 16
)

// The bytes that an entry has besides its key, in each of the two groupings of a merge.
const byTargetOverhead, bySourceOverhead = 11, 27

// A Footprint is the bytes that some work puts on disk.
type Footprint struct{ Output, Temp float64 }

// Sample estimates the footprint of one item, by extracting and writing the rules of a
// few of its pairs. For a merge that can be too high, since a few pairs repeat fewer of
// their rules than many do.
func (x Extraction) Sample(ctx context.Context, item input.Item) (f Footprint, err error) {
	e, err := x.newExtractor()
	if err != nil {
		return f, err
	}
	var pairs, sampled, measured, largest, written int64
	read := func(keep func() error) error {
		_, err := new(input.Reader).Read(ctx, item, input.Visitor{UTF8: x.Output.Format == input.Parquet, Pair: func(pair *input.Pair) error {
			if pairs++; pairs%sampleStride != 1 || measured > measuredBytes && sampled >= enoughPairs {
				return nil
			}
			sampled++
			if _, err := e.Accept(pair); err != nil {
				return err
			}
			if measured, largest = measured+e.Bytes, max(largest, e.Bytes); written+e.Bytes > writtenBytes {
				return nil
			}
			written += e.Bytes
			return keep()
		}})
		return err
	}
	shard, err := x.Output.WriteLines(ctx, item.Index, func(w *output.LineWriter) (err error) {
		if x.Output.Counted {
			f.Temp, err = sampleMerge(e, w, read)
			return err
		}
		return read(func() error { return writeUnmerged(e, w) })
	})
	if shard.Path != "" {
		store.RemoveTemp(ctx, shard.Path)
	}
	// One pair can have as many rules as thousands of others, so the largest stands for itself alone.
	text := float64(largest) + float64(measured-largest)*float64(pairs-1)/float64(max(sampled-1, 1))
	scale := text / float64(max(written, 1))
	return Footprint{Output: scale * float64(shard.Bytes), Temp: scale * f.Temp}, err
}

// sampleMerge writes each distinct rule of a sample with scores of the usual length, and
// returns the bytes that grouping them would take.
func sampleMerge(e *extraction.Extractor, w *output.LineWriter, read func(keep func() error) error) (grouped float64, err error) {
	flat, _ := e.Format.Holds(e.Method.Shape())
	distinct := map[string]bool{}
	var key, turned extraction.Key
	if err := read(func() error {
		for rule := range e.Rules {
			key = extraction.AppendKey(key[:0], rule, flat)
			turned = key.AppendTurned(turned[:0])
			distinct[string(turned)] = true
		}
		return nil
	}); err != nil {
		return 0, err
	}
	var rule scfg.Rule
	var line []byte
	for _, key := range slices.Sorted(maps.Keys(distinct)) {
		grouped += float64(2*len(key) + byTargetOverhead + bySourceOverhead)
		extraction.Key(key).Decode(&rule)
		c := rulefmt.Counts{Count: 1, Source: 1, Target: 3, LHS: 7}
		if line, err = e.Format.AppendRule(line[:0], &rule, c); err != nil {
			return 0, err
		}
		if err := w.Write(line, c); err != nil {
			return 0, err
		}
	}
	return grouped, nil
}
