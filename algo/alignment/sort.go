package alignment

import (
	"fmt"
	"slices"
)

// A key is a link packed into an integer. Keys sort by target and then by source, and a sure link
// sorts before a possible link between the same words.
type key uint64

func pack(l Link) key { return key(l.Target)<<32 | key(l.Source)<<1 | key(count(l.Possible)) }

func (k key) source() int32 { return int32(k) >> 1 }
func (k key) target() int32 { return int32(k >> 32) }

// cost is 0 for a sure link and 1 for a possible one.
func (k key) cost() int32 { return int32(k & 1) }

func (k key) link() Link {
	return Link{Source: k.source(), Target: k.target(), Possible: k.cost() == 1}
}

// A sorter puts links into a canonical order before any algorithm sees them. As a consequence, no
// result depends on the order of the input.
type sorter struct{ keys, spare []key }

const (
	// digitBits is the width of a radix sort digit. Two digits must fit a target index, or a source
	// index and the cost bit.
	digitBits = (wordBits + 2) / 2
	// minRadixSort is the number of links below which a comparison sort is faster than clearing the
	// tables of the radix sort.
	minRadixSort = 100
)

// sort returns the distinct links as keys in ascending order. It takes linear time.
func (s *sorter) sort(links []Link) []key {
	s.keys = resize(s.keys, len(links))
	keys := s.keys
	var indices, descents int32
	previous := int64(-1)
	for i, l := range links {
		k := pack(l)
		keys[i] = k
		indices |= l.Source | l.Target
		descents |= count(int64(k) <= previous)
		previous = int64(k | 1)
	}
	if !inRange(indices) {
		l := links[slices.IndexFunc(links, func(l Link) bool { return !inRange(l.Source | l.Target) })]
		panic(fmt.Sprintf("alignment: the link from %d to %d is out of range: word indices must be from 0 to %d", l.Source, l.Target, MaxWords-1))
	}
	switch {
	case descents == 0:
		return keys
	case len(keys) < minRadixSort:
		slices.Sort(keys)
	default:
		s.spare = resize(s.spare, len(keys))
		for _, shift := range [...]int{0, 32} {
			sortByDigit(s.spare, keys, shift)
			sortByDigit(keys, s.spare, shift+digitBits)
		}
	}
	return slices.CompactFunc(keys, func(a, b key) bool { return a|1 == b|1 })
}

// inRange reports whether index is a valid word index. MaxWords is a power of two, so a caller can
// test many indices at once by passing their bitwise or.
func inRange(index int32) bool { return uint32(index) < MaxWords }

// sortByDigit copies src to dst, stably sorted by the digit that starts at bit shift.
func sortByDigit(dst, src []key, shift int) {
	const mask = 1<<digitBits - 1
	var next [mask + 1]int32
	for _, k := range src {
		next[k>>shift&mask]++
	}
	var sum int32
	for digit, n := range &next {
		next[digit] = sum
		sum += n
	}
	for _, k := range src {
		digit := k >> shift & mask
		dst[next[digit]] = k
		next[digit]++
	}
}
