package input

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file is the hot path of analyzing Parquet. It counts equal lists in hash tables with linear
// probing.
//
// A list's key is its numbers, stored one to a byte and padded to a fixed size: one word for the
// short lists that most rules have, and four words for nearly all the others. Extracting a word
// from a row takes one load and one mask. There is no loop over the row's numbers, so rows of
// varying length cause few branch mispredictions.

const (
	shortRank, longRank = 8, 32

	// Real grammars use a few thousand short permutations, again and again. A long permutation
	// mostly recurs among the rules of one sentence pair, so a table that stays in the processor's
	// cache is large enough for those. A table is emptied when it is full.
	shortSlots, longSlots = 1 << 16, 1 << 13
)

// A listCounter counts the rows of one batch of lists after another.
type listCounter struct {
	short  listTable[shortKey]
	long   listTable[longKey]
	bytes  [columnar.Stride + longRank]byte // the batch's numbers
	groups [columnar.Stride]uint16          // the group number of each row in the batch
}

func newListCounter() *listCounter {
	c := new(listCounter)
	c.short.slots, c.long.slots = make([]slot[shortKey], shortSlots), make([]slot[longKey], longSlots)
	return c
}

type (
	shortKey uint64
	longKey  struct{ a, b, c, d shortKey }
)

type listKey interface {
	shortKey | longKey
	// home returns the slot at which the search for the key begins, modulo the size of the table.
	home(group uint16) uint16
	appendList(list []int32) []int32
}

const golden = 0x9e3779b97f4a7c15

func (k shortKey) home(group uint16) uint16 { return uint16((k + shortKey(group)<<32) * golden >> 48) }

func (k longKey) home(group uint16) uint16 {
	h := ((k.a*golden+k.b)*golden+k.c)*golden + k.d
	return (h ^ h>>29).home(group)
}

func (k shortKey) appendList(list []int32) []int32 {
	for ; k != 0; k >>= 8 {
		list = append(list, int32(byte(k)))
	}
	return list
}

func (k longKey) appendList(list []int32) []int32 {
	return k.d.appendList(k.c.appendList(k.b.appendList(k.a.appendList(list))))
}

// masks[n] selects the first n bytes of a long key.
var masks = func() (masks [longRank + 1]longKey) {
	for n := range masks {
		word := func(i int) shortKey { return 1<<(8*min(max(n-8*i, 0), 8)) - 1 }
		masks[n] = longKey{word(0), word(1), word(2), word(3)}
	}
	return masks
}()

func (c *listCounter) shortKey(offset int32, rank uint32) shortKey {
	i := uint(offset) % columnar.Stride // The % changes nothing, but lets the compiler drop a bounds check.
	return shortKey(binary.LittleEndian.Uint64(c.bytes[i:i+shortRank])) & masks[rank].a
}

func (c *listCounter) longKey(offset int32, rank uint32) longKey {
	b, mask := (*[longRank]byte)(c.bytes[uint(offset)%columnar.Stride:]), &masks[rank]
	word := func(i int) shortKey { return shortKey(binary.LittleEndian.Uint64(b[i:])) }
	return longKey{word(0), word(8) & mask.b, word(16) & mask.c, word(24) & mask.d}
}

// A listTable is a hash table of lists. The number of its slots is a power of two.
type listTable[K listKey] struct {
	slots []slot[K]
	seen  []sighting // in order of first occurrence
}

// A slot is an entry in a table. It is free if count is 0.
type slot[K listKey] struct {
	key   K
	count uint32
	group uint16
}

type sighting struct {
	line int64
	slot uint16
}

// insert adds the first occurrence of a key, and reports whether the table is now full. Most
// slots always stay free, because each further probe is a mispredicted branch.
func (t *listTable[K]) insert(key K, group uint16, line int64) (full bool) {
	mask := uint16(len(t.slots) - 1)
	h := key.home(group) & mask
	for t.slots[h].count != 0 {
		h = (h + 1) & mask
	}
	t.slots[h], t.seen = slot[K]{key, 1, group}, append(t.seen, sighting{line, h})
	return len(t.seen) == len(t.slots)*3/8
}

// countKnown increments the count of each row in turn, and stops at the first row that is not in
// a table. It returns the number of rows that it counted.
func (c *listCounter) countKnown(offsets []int32, groups []uint16) int {
	start, groups := offsets[0], groups[:len(offsets)-1]
	short, long := (*[shortSlots]slot[shortKey])(c.short.slots), (*[longSlots]slot[longKey])(c.long.slots)
	for i, end := range offsets[1:] {
		var count *uint32
		switch rank, group := uint32(end-start), groups[i]; {
		case rank <= shortRank:
			key := c.shortKey(start, rank)
			h := key.home(group)
			for (short[h].key != key || short[h].group != group) && short[h].count != 0 {
				h++
			}
			count = &short[h].count
		case rank <= longRank:
			key := c.longKey(start, rank)
			h := key.home(group) % longSlots
			for s := &long[h]; s.count != 0 && (s.key.differs(key) || s.group != group); s = &long[h] {
				h = (h + 1) % longSlots
			}
			count = &long[h].count
		default:
			return i
		}
		if *count == 0 {
			return i
		}
		*count++
		start = end
	}
	return len(offsets) - 1
}

// differs is like !=, without a branch for each word.
func (k longKey) differs(l longKey) bool { return (k.a^l.a)|(k.b^l.b)|(k.c^l.c)|(k.d^l.d) != 0 }

// narrow copies the values of lists into c.bytes, one byte for each value.
func (c *listCounter) narrow(lists columnar.Lists) {
	codes := lists.Codes[:min(len(lists.Codes), columnar.Stride)] // Only a single long row exceeds Stride.
	bytes := c.bytes[:len(codes)]

	var table [256]byte
	switch {
	case lists.Dictionary == nil:
		for i, v := range codes {
			bytes[i] = narrowed(v)
		}
	case len(lists.Dictionary) > len(table):
		for i, code := range codes {
			bytes[i] = narrowed(lists.Dictionary[code])
		}
	default:
		for code, v := range lists.Dictionary {
			table[code] = narrowed(v)
		}
		i := 0
		for ; i+8 <= len(codes); i += 8 {
			to, from := bytes[i:i+8:i+8], codes[i:i+8:i+8]
			to[0], to[1], to[2], to[3] = table[byte(from[0])], table[byte(from[1])], table[byte(from[2])], table[byte(from[3])]
			to[4], to[5], to[6], to[7] = table[byte(from[4])], table[byte(from[5])], table[byte(from[6])], table[byte(from[7])]
		}
		for ; i < len(codes); i++ {
			bytes[i] = table[codes[i]]
		}
	}
}

// narrowed converts v to a byte that is not 0. It maps every value outside 1 to longRank to
// longRank+1. Simply truncating could make an invalid list look like a valid permutation.
func narrowed(v int32) byte { return byte(min(uint32(v-1), longRank) + 1) }
