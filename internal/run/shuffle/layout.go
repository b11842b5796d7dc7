package shuffle

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// A range contains about rangeBytes of entries, which corresponds to 128 samples. Keeping a head
// whole (see [Cuts]) can add half as much again. A range could therefore reach 64 MB only through a
// sampling error of several standard deviations.
//
// A small grouping is divided into about minRanges ranges, of at least minRangeBytes each, so that
// it still keeps several cores busy.
const (
	rangeBytes    = 32 << 20
	minRanges     = 16
	minRangeBytes = 1 << 20
	hotSamples    = rangeBytes / sampleBytes / 2
)

// Cuts restricts where the boundaries between ranges may fall. By default a boundary may fall
// between any two distinct keys.
type Cuts struct {
	// Apart starts a new range for every partition. Use it when entries are small but expensive to
	// process.
	Apart bool
	// Headed says that each key begins with a head, which consists of Skip bytes followed by one
	// length-prefixed field. All the keys with the same head are kept in one range.
	//
	// Hot makes an exception for a head whose entries would fill more than half of a full-size
	// range. Such a hot head may be divided between ranges. With Hot, every value must begin with a
	// count. Each range that contains part of a hot head receives the sum of all the head's counts,
	// as a total whose name is the head.
	Headed, Hot bool
	Skip        int
}

// head returns the head of key, or the whole key if it has no head.
func (c Cuts) head(key []byte) []byte {
	if !c.Headed || len(key) < c.Skip {
		return key
	}
	size, n := binary.Uvarint(key[c.Skip:])
	if n <= 0 || size > uint64(len(key)-c.Skip-n) {
		return key
	}
	return key[:c.Skip+n+int(size)]
}

// A Bound is a position in the order of entries.
type Bound struct {
	Partition int
	Key       []byte
}

func (b Bound) compare(c Bound) int {
	if b.Partition != c.Partition {
		return cmp.Compare(b.Partition, c.Partition)
	}
	return bytes.Compare(b.Key, c.Key)
}

// A Layout divides the entries of a grouping into ranges. Each range contains either one or more
// whole partitions, or a part of one partition.
type Layout struct {
	// Starts lists the position at which each range begins. There is at least one range.
	Starts []Bound
	// Hot lists the heads that are divided between several ranges.
	Hot     []Bound
	Entries int64
	// Totals contains the sums, over all writers, of the counts passed to [Writer.Count].
	Totals map[string]int64
}

// NewLayout computes the ranges for the partitions from from up to, but not including, to. The
// slice writers must contain the measures of each writer exactly once, in any order.
func NewLayout(writers []Measures, from, to int, cuts Cuts) *Layout {
	l, loads := &Layout{Totals: map[string]int64{}}, map[int]Load{}
	var total int64
	for _, m := range writers {
		addTotals(l.Totals, m.Totals)
		for _, load := range m.Loads {
			if load.Partition >= from && load.Partition < to {
				sum := loads[load.Partition]
				loads[load.Partition] = Load{Bytes: sum.Bytes + load.Bytes, Samples: append(sum.Samples, load.Samples...)}
				l.Entries, total = l.Entries+load.Entries, total+load.Bytes
			}
		}
	}
	size := min(max(total/minRanges, minRangeBytes), rangeBytes)
	var room int64 // the bytes that still fit in the last range
	for _, partition := range slices.Sorted(maps.Keys(loads)) {
		load := loads[partition]
		if load.Bytes > room || cuts.Apart {
			l.Starts, room = append(l.Starts, Bound{Partition: partition}), size
		}
		if room -= load.Bytes; room < 0 {
			l.divide(partition, load.Samples, int((load.Bytes+size-1)/size), cuts)
		}
	}
	if l.Starts == nil {
		l.Starts = []Bound{{Partition: from}}
	}
	return l
}

func addTotals(sums, totals map[string]int64) {
	for name, n := range totals {
		sums[name] += n
	}
}

// divide adds boundaries that cut a partition into about n ranges with equal numbers of samples.
func (l *Layout) divide(partition int, samples [][]byte, n int, cuts Cuts) {
	slices.SortFunc(samples, bytes.Compare)
	for i := 1; i < n && len(samples) > 0; i++ {
		at := i * len(samples) / n
		head := Bound{partition, cuts.head(samples[at])}
		start := head
		if first, _ := slices.BinarySearchFunc(samples, head.Key, bytes.Compare); cuts.Hot && at-first > hotSamples {
			start.Key = samples[at]
		}
		if start.compare(l.Starts[len(l.Starts)-1]) <= 0 {
			continue
		}
		l.Starts = append(l.Starts, start)
		if len(start.Key) > len(head.Key) && (l.Hot == nil || l.Hot[len(l.Hot)-1].compare(head) < 0) {
			l.Hot = append(l.Hot, head)
		}
	}
}

// RangeOf returns the index of the range that contains the position b.
func (l *Layout) RangeOf(b Bound) int {
	i, found := slices.BinarySearchFunc(l.Starts, b, Bound.compare)
	if found {
		return i
	}
	return max(i-1, 0)
}

// Ranges returns the indices of the ranges that may contain entries of partition: from first up to,
// but not including, end.
func (l *Layout) Ranges(partition int) (first, end int) {
	end, _ = slices.BinarySearchFunc(l.Starts, Bound{Partition: partition + 1}, Bound.compare)
	return l.RangeOf(Bound{Partition: partition}), end
}

// Cut cuts s at the range boundaries, and returns the pieces by range index. A range gets a piece
// only if s has entries for it, or contributes to the total of one of its hot heads.
func (l *Layout) Cut(ctx context.Context, s Segment) (map[int]*Segment, error) {
	first, end := l.Ranges(s.Partition)
	if end-first <= 1 {
		return map[int]*Segment{first: &s}, nil
	}
	data, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	parts := map[int]*Segment{}
	part := func(i int) *Segment {
		if parts[i] == nil {
			parts[i] = &Segment{Partition: s.Partition, Origin: s.Origin, Number: s.Number, Path: s.Path, Checksum: s.Checksum}
		}
		return parts[i]
	}
	for i, offset := first, int64(0); i < end && offset < s.Size; i++ {
		entries, size := s.Entries, s.Size-offset
		if i+1 < end {
			entries, size = measureBelow(data[offset:], l.Starts[i+1].Key)
		}
		if entries == 0 {
			continue
		}
		p := part(i)
		if p.Entries, p.Offset, p.Size = entries, s.Offset+offset, size; s.Path == "" {
			p.Data = data[offset : offset+size]
		}
		s.Entries, offset = s.Entries-entries, offset+size
	}
	for _, hot := range l.Hot {
		if hot.Partition != s.Partition {
			continue
		}
		total := sumCounts(data, hot.Key)
		for i := l.RangeOf(hot); total != 0 && i < end && (i == l.RangeOf(hot) || bytes.HasPrefix(l.Starts[i].Key, hot.Key)); i++ {
			p := part(i)
			if p.Totals == nil {
				p.Totals = map[string]int64{}
			}
			p.Totals[string(hot.Key)] = total
		}
	}
	return parts, nil
}

// measureBelow returns the number and size of the leading entries in data whose keys are less than
// bound.
func measureBelow(data, bound []byte) (entries, size int64) {
	rest := data
	for ; len(rest) > 0; entries++ {
		key, tail := record.CutField(rest)
		if bytes.Compare(key, bound) >= 0 {
			break
		}
		_, rest = record.CutField(tail)
	}
	return entries, int64(len(data) - len(rest))
}

// sumCounts adds up the counts at the start of the values of the entries in data whose keys begin
// with head.
func sumCounts(data, head []byte) (total int64) {
	for len(data) > 0 {
		var key, value []byte
		key, data = record.CutField(data)
		if value, data = record.CutField(data); bytes.HasPrefix(key, head) {
			n, _ := record.CutCount(value)
			total += n
		}
	}
	return total
}
