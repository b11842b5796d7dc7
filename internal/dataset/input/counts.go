package input

import (
	"encoding/binary"
	"sync"

	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file is the hot path of analyzing Parquet. Nearly every rule is short,
// and there are few short permutations, so instead of checking and factoring
// each row it counts how often each distinct one occurs.
//
// A list of up to 8 numbers, a byte each, is one machine word. Cutting that
// word from the row takes one load and one mask, and finding its counter one
// multiplication. No loop runs over the row's numbers, so there is no branch
// for its varying length to defeat.

const (
	shortRank = 8
	// There are 46,234 permutations of rank 8 or less, and nothing else enters
	// the table. It stays under three quarters full, and never has to grow.
	slotBits = 16
)

// A shortCounter counts short permutations.
type shortCounter struct {
	slots [1 << slotBits]slot
	seen  []sighting // in order of first occurrence
	bytes [columnar.Stride + shortRank]byte
}

// A slot is free if its key is 0, which no list's is.
type slot struct {
	key   uint64
	count int64
}

type sighting struct {
	slot uint16
	line int64
}

var shortCounters = sync.Pool{New: func() any { return new(shortCounter) }}

// padding[n] sets the bytes of a word after the first n.
var padding = func() (p [shortRank + 1]uint64) {
	for n := range p {
		p[n] = ^uint64(0) << (8 * n)
	}
	return p
}()

// countLists reads the split's list column at the Counts level of detail.
func (s *ruleReading) countLists() error {
	c := shortCounters.Get().(*shortCounter)
	var list []int32
	visit := func(lists columnar.Lists) error {
		c.narrow(lists)
		first := s.receipt.Lines
		for i := 0; ; i++ {
			if i += c.countKnown(lists.Offsets[i:]); i == lists.Len() {
				break
			}
			s.receipt.Lines = first + int64(i)
			if list = lists.AppendRow(list[:0], i); len(list) <= shortRank && checkList(list) == nil {
				c.insert(c.key(lists.Offsets[i], len(list)), s.receipt.Lines)
			} else if err := s.bareRule(list); err != nil {
				return err
			}
		}
		s.receipt.Lines = first + int64(lists.Len())
		return nil
	}
	if err := s.eachRange(func(rows parquetRange) error { return s.readLists(rows, visit) }); err != nil {
		return err
	}

	for _, seen := range c.seen {
		slot := &c.slots[seen.slot]
		list = appendKey(list[:0], slot.key)
		s.rule.Perm, s.rule.Line, s.rule.Count = list, seen.line, slot.count
		if err := s.out.Add(&s.rule); err != nil {
			return err
		}
		s.receipt.Records += slot.count
		slot.key, slot.count = 0, 0
	}
	c.seen = c.seen[:0]
	shortCounters.Put(c) // Only an empty counter goes back.
	return nil
}

// narrow sets c.bytes to the values of the lists, a byte each.
func (c *shortCounter) narrow(lists columnar.Lists) {
	codes := lists.Codes[:min(len(lists.Codes), columnar.Stride)] // More are one long row.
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

// narrowed maps every value that no short permutation has to one such value, so
// that a bad list never looks good.
func narrowed(v int32) byte { return byte(min(uint32(v-1), shortRank) + 1) }

func (c *shortCounter) key(offset int32, rank int) uint64 {
	i := uint(offset) % columnar.Stride // which it is already, but the compiler cannot tell
	return binary.LittleEndian.Uint64(c.bytes[i:i+shortRank]) | padding[rank]
}

func appendKey(list []int32, key uint64) []int32 {
	for ; len(list) < shortRank && byte(key) != 0xff; key >>= 8 {
		list = append(list, int32(byte(key)))
	}
	return list
}

func home(key uint64) uint16 { return uint16(key * 0x9e3779b97f4a7c15 >> (64 - slotBits)) }

// countKnown counts rows until it meets one that is not in the table, and
// returns how many it counted.
func (c *shortCounter) countKnown(offsets []int32) int {
	start := offsets[0]
	for i, end := range offsets[1:] {
		rank := uint32(end - start)
		if rank > shortRank {
			return i
		}
		key := c.key(start, int(rank))
		h := home(key)
		for ; c.slots[h].key != key; h++ {
			if c.slots[h].key == 0 {
				return i
			}
		}
		c.slots[h].count++
		start = end
	}
	return len(offsets) - 1
}

func (c *shortCounter) insert(key uint64, line int64) {
	h := home(key)
	for c.slots[h].key != 0 {
		h++
	}
	c.slots[h] = slot{key, 1}
	c.seen = append(c.seen, sighting{h, line})
}
