package shuffle

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"
)

// maxCellBits limits the number of cells of a sorter, so that their counts stay in the processor's
// cache.
const maxCellBits = 13

// A sorter sorts the slots of a bucket. It first deals them into cells by the leading bits of their
// prefixes, and then sorts each cell. Most keys begin with a hash, which leaves about one slot in
// each cell, and almost nothing to compare.
type sorter struct {
	dealt []slot
	ends  []uint32
}

// sort returns the slots of b, which must not be empty, ordered by key and then by age. They are
// valid until the next call.
func (s *sorter) sort(b *bucket) []slot {
	least, most := b.index[0].prefix, b.index[0].prefix
	for _, e := range b.index {
		least, most = min(least, e.prefix), max(most, e.prefix)
	}
	shift := max(bits.Len64(most-least)-min(bits.Len(uint(len(b.index))), maxCellBits), 0)
	cell := func(e slot) uint64 { return (e.prefix - least) >> shift }

	s.ends = append(s.ends[:0], make([]uint32, (most-least)>>shift+2)...)
	ends := s.ends
	for _, e := range b.index {
		ends[cell(e)+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	dealt := slices.Grow(s.dealt[:0], len(b.index))[:len(b.index)]
	for _, e := range b.index { // Each cell's start advances until it is the cell's end.
		dealt[ends[cell(e)]] = e
		ends[cell(e)]++
	}
	s.dealt = dealt

	start, compare := uint32(0), b.compare
	for _, end := range ends {
		if end-start > 1 {
			slices.SortFunc(dealt[start:end], compare)
		}
		start = end
	}
	return dealt
}

func (b *bucket) compare(s, t slot) int {
	if s.prefix != t.prefix {
		return cmp.Compare(s.prefix, t.prefix)
	}
	return cmp.Or(bytes.Compare(b.key(s), b.key(t)), cmp.Compare(s.start, t.start))
}
