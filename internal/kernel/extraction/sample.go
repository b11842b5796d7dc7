package extraction

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// A sample consists of every sampleStride-th pair of a split. The rules of all the sampled pairs
// are measured as text. Up to writtenBytes of that text is also written in the job's output format,
// to find out how much disk space the text takes. On real data this takes about a tenth of a
// second.
const (
	sampleStride = 32
	writtenBytes = 4 << 20
	// Sampling stops early after measuredBytes of text, but not before enoughPairs pairs have been
	// sampled. That many are needed to tell an unusually large pair from a typical one.
	measuredBytes = 64 << 20
	enoughPairs   = 16
	skippedBytes  = 32
)

// A Sample estimates the disk space that the rules of a split will need. If Merge is set the
// estimate can be too high, because a small sample contains proportionally fewer repeated rules
// than the whole split.
type Sample struct {
	*Extractor
	Merge bool
	// Out receives the sampled rules that the caller should write to disk and measure.
	Out *record.RuleBuilder

	pairs, sampled, measured, largest, written int64
	distinct                                   keySet
}

// A keySet collects the distinct keys of the first grouping, with their sides swapped as in the
// second grouping. It implements [record.Entries].
type keySet map[string]bool

func (s keySet) Add(_ context.Context, partition int, key, _ []byte) error {
	if partition < FirstLinkPartition {
		s[string(Key(key).AppendTurned(nil))] = true
	}
	return nil
}

func (keySet) Count(string, int64) {}

// Add considers the next pair of the split for the sample. Call it for every pair.
func (s *Sample) Add(ctx context.Context, p *record.Pair) error {
	if s.pairs++; s.pairs%sampleStride != 1 || s.measured > measuredBytes && s.sampled >= enoughPairs {
		return nil
	}
	s.sampled++
	if _, err := s.Accept(p); err != nil {
		return err
	}
	size := s.Bytes
	if s.Merge { // A skipped rule is not written, but its key takes up about this much memory.
		size += skippedBytes * int64(len(s.skipped)-s.kept)
	}
	if s.measured, s.largest = s.measured+size, max(s.largest, size); s.written+size > writtenBytes {
		return nil
	}
	if s.written += size; !s.Merge {
		return s.Write(s.Out)
	}
	if s.distinct == nil {
		s.distinct = keySet{}
	}
	return s.NewCounter(s.distinct).Add(ctx, p)
}

// entryBytes is the size of a merged rule's entries in the two groupings, not counting their keys.
const entryBytes = 11 + 27

// Close finishes the sample and closes Out. The result scale is the estimated ratio of the size of
// all the split's rules to the size of the rules sent to Out. The result grouped is the number of
// bytes needed to group the rules sent to Out. Merged rules are written with made-up counts that
// give scores of a typical length.
func (s *Sample) Close() (scale, grouped float64, err error) {
	w := Merger{Out: s.Out}
	for _, key := range slices.Sorted(maps.Keys(s.distinct)) {
		if len(Key(key).First()) == 0 { // The rule is skipped.
			grouped += float64(len(key) + len(one))
			continue
		}
		grouped += float64(2*len(key) + entryBytes)
		err = cmp.Or(err, w.write(s.Format, Key(key), rulefmt.Counts{Count: 1, Source: 1, Target: 3, LHS: 7}))
	}
	// One pair can have as many rules as thousands of others. The largest sampled pair is therefore
	// counted once, and only the rest of the sample is extrapolated.
	text := float64(s.largest) + float64(s.measured-s.largest)*float64(s.pairs-1)/float64(max(s.sampled-1, 1))
	return text / float64(max(s.written, 1)), grouped, cmp.Or(err, s.Out.Close())
}
