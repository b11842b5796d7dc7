package columnar

import (
	"encoding/binary"
	"math/bits"
)

// An offsetBuffer has room for the row offsets of [Stride] levels. Its length is a power of two, so
// that the compiler can replace a bounds check with a mask.
type offsetBuffer [2 * Stride]int32

// fill returns the offsets of the rows that the levels describe, in the form of [Lists.Offsets].
// The rows must be complete and contain no nulls. empty is the definition level of an empty list.
//
// List lengths vary from row to row, so a branch on each level would be mispredicted about once a
// row. Instead, fill turns each 64 levels into two bit sets: the levels that begin a row, and the
// levels that have a value. A row's offset is then a count of bits.
func (b *offsetBuffer) fill(repetition, definition []byte, empty byte) []int32 {
	var rows uint
	var offset int32
	for i := 0; i < len(repetition); i += 64 {
		inside := ^uint64(0) >> max(i+64-len(repetition), 0)
		starts, values := inside&^above(repetition[i:], 0), inside&above(definition[i:], empty)
		for ; starts != 0; starts &= starts - 1 {
			b[rows%uint(len(b))] = offset + int32(bits.OnesCount64(values&^starts&(starts-1)))
			rows++
		}
		offset += int32(bits.OnesCount64(values))
	}
	b[rows] = offset
	return b[:rows+1]
}

// above returns a bit set in which bit i is set if levels[i] > floor, for the first 64 levels. All
// levels must be less than 128.
func above(levels []byte, floor byte) uint64 {
	if len(levels) < 64 {
		var padded [64]byte
		copy(padded[:], levels)
		levels = padded[:]
	}
	l, lift := (*[64]byte)(levels), uint64(127-floor)*0x0101010101010101
	// The addition sets the high bit of each level above the floor, and the
	// multiplication gathers those eight bits in the top byte.
	eight := func(l []byte) uint64 {
		return (binary.LittleEndian.Uint64(l) + lift) & 0x8080808080808080 * 0x0002040810204081 >> 56
	}
	return eight(l[0:]) | eight(l[8:])<<8 | eight(l[16:])<<16 | eight(l[24:])<<24 |
		eight(l[32:])<<32 | eight(l[40:])<<40 | eight(l[48:])<<48 | eight(l[56:])<<56
}
