package earley

import "math/bits"

// A vector is a bit set with one bit for each word of the sentence that is not the master.
type vector []uint64

func (v vector) has(i int32) bool { return v[i>>6]>>(i&63)&1 != 0 }
func (v vector) set(i int32)      { v[i>>6] |= 1 << (i & 63) }
func (v vector) unset(i int32)    { v[i>>6] &^= 1 << (i & 63) }

// nextSet returns the first position in [from, to) whose bit is 1. If there is none, it returns to.
func (v vector) nextSet(from, to int32) int32 { return v.next(from, to, 0) }

// nextClear returns the first position in [from, to) whose bit is 0. If there is none, it returns
// to.
func (v vector) nextClear(from, to int32) int32 { return v.next(from, to, ^uint64(0)) }

func (v vector) next(from, to int32, flip uint64) int32 {
	for ; from < to; from = from | 63 + 1 {
		if word := (v[from>>6] ^ flip) >> (from & 63); word != 0 {
			return min(from+int32(bits.TrailingZeros64(word)), to)
		}
	}
	return to
}

// blockStart returns the start of the run of 1 bits that ends just before position end.
func (v vector) blockStart(end int32) int32 {
	for ; end > 0; end = (end - 1) &^ 63 {
		if word := ^v[(end-1)>>6] << (63 - (end-1)&63); word != 0 {
			return end - int32(bits.LeadingZeros64(word))
		}
	}
	return 0
}

// blocksBefore returns the number of runs of 1 bits that start before position end.
func (v vector) blocksBefore(end int32) int32 {
	n, carry := 0, uint64(0)
	for _, word := range v[:end>>6] {
		n, carry = n+bits.OnesCount64(word&^(word<<1|carry)), word>>63
	}
	word := v[end>>6] & (1<<(end&63) - 1)
	return int32(n + bits.OnesCount64(word&^(word<<1|carry)))
}

// one returns 1 if b is set, and otherwise 0. It compiles to code without a branch.
func one(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// A span is the range of positions from lo up to, but not including, hi. An empty span is always
// represented by the zero value. Some code also uses a span to store a leaf's source position in lo
// and its target position in hi.
type span struct{ lo, hi int32 }

func (s span) empty() bool { return s.hi == 0 }

// hull returns the smallest span that contains both s and t.
func (s span) hull(t span) span {
	switch {
	case s.empty():
		return t
	case t.empty():
		return s
	}
	return span{min(s.lo, t.lo), max(s.hi, t.hi)}
}

func (s span) pack() uint64 { return uint64(uint32(s.lo))<<32 | uint64(uint32(s.hi)) }

func unpack(word uint64) span { return span{int32(word >> 32), int32(word)} }
