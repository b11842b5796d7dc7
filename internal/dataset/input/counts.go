package input

import (
	"encoding/binary"
	"sync"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file is the hot path of analyzing Parquet. Nearly every rule is short, and there are few
// distinct short permutations. So instead of checking and factoring every row, it counts how often
// each distinct permutation occurs, using a hash table with linear probing.
//
// A list of up to 8 numbers, stored one to a byte, fits in a uint64, which serves as the hash key.
// Extracting that key from a row takes one load and one mask, and hashing it takes one
// multiplication. There is no loop over the row's numbers, so rows of varying length cause no
// branch mispredictions. Each number needs only the low four bits of its byte, so the number of the
// row's group is stored in the high four bits.

const (
	shortRank = 8
	// There are 46,234 permutations of rank 8 or less, so the table can become three quarters full
	// (maxSeen) only if there are several groups. When it does, its counts are emitted and it is
	// cleared.
	slotBits = 16
	maxSeen  = 3 << slotBits / 4
)

// A shortCounter is the hash table that counts permutations of rank shortRank or less.
type shortCounter struct {
	slots [1 << slotBits]slot
	seen  []sighting // in order of first occurrence
	bytes [columnar.Stride + shortRank]byte
	// groups holds the group number of each row in the current batch, encoded by spread.
	groups [columnar.Stride]uint64
}

// A slot is an entry in the hash table. It is free if key is 0, which is never the key of a list.
type slot struct {
	key   uint64
	count int64
}

type sighting struct {
	slot  uint16
	group int32
	line  int64
}

var shortCounters = sync.Pool{New: func() any { return new(shortCounter) }}

// padding[n] is a mask that sets every byte of a key after the first n to 0xff.
var padding = func() (p [shortRank + 1]uint64) {
	for n := range p {
		p[n] = ^uint64(0) << (8 * n)
	}
	return p
}()

// spread encodes a group number in the high four bits of the first three bytes of a key.
func spread(group int) uint64 {
	g := uint64(group)
	return g&0xf<<4 | g&0xf0<<8 | g&0xf00<<12
}

// countLists reads the split's list column at the Counts level of detail.
func (s *ruleReading) countLists() error {
	c := shortCounters.Get().(*shortCounter)
	clear(c.groups[:])
	var list []int32
	groups := make([]int, columnar.Stride)
	visit := func(lists columnar.Lists) (err error) {
		c.narrow(lists)
		for i := 0; len(s.keyParts) > 0 && i < lists.Len(); i++ {
			if err = s.nextRow(); err == nil {
				groups[i], err = s.keys.Number(s.key)
			}
			if c.groups[i] = spread(groups[i]); err != nil {
				return err
			}
		}
		first := s.receipt.Lines
		for i := 0; err == nil; i++ {
			if i += c.countKnown(lists.Offsets[i:], c.groups[i:]); i == lists.Len() {
				break
			}
			s.receipt.Lines = first + int64(i)
			if list = lists.AppendRow(list[:0], i); len(list) > shortRank || s.checkList(list) != nil {
				s.key = append(s.key[:0], s.groupNumbered(groups[i])...)
				err = s.bareRule(list, nil)
			} else if c.insert(c.key(lists.Offsets[i], len(list))^c.groups[i], groups[i], s.receipt.Lines); len(c.seen) == maxSeen {
				err = s.empty(c)
			}
		}
		s.receipt.Lines = first + int64(lists.Len())
		return err
	}
	if err := s.eachRange(func(rows *parquetRange) error { return s.readLists(rows, visit) }); err != nil {
		return err
	}
	if err := s.empty(c); err != nil {
		return err
	}
	shortCounters.Put(c) // Only an empty counter may be returned to the pool.
	return nil
}

func (s *reading) groupNumbered(n int) record.Key {
	if len(s.keys.Keys) == 0 {
		return ""
	}
	return s.keys.Keys[n]
}

// empty emits one rule, with its count, for each entry in c. It then clears c.
func (s *ruleReading) empty(c *shortCounter) error {
	var list []int32
	for _, seen := range c.seen {
		slot := &c.slots[seen.slot]
		list = appendKey(list[:0], slot.key^spread(int(seen.group)))
		s.rule.Perm, s.rule.Line, s.rule.Count, s.rule.Group = list, seen.line, slot.count, s.groupNumbered(int(seen.group))
		if err := s.out.Add(&s.rule); err != nil {
			return err
		}
		s.receipt.Records += slot.count
		slot.key, slot.count = 0, 0
	}
	c.seen = c.seen[:0]
	return nil
}

// narrow copies the values of lists into c.bytes, one byte for each value.
func (c *shortCounter) narrow(lists columnar.Lists) {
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

// narrowed converts v to a byte. It maps every value outside 1 to shortRank to shortRank+1. Simply
// truncating could make an invalid list look like a valid permutation.
func narrowed(v int32) byte { return byte(min(uint32(v-1), shortRank) + 1) }

func (c *shortCounter) key(offset int32, rank int) uint64 {
	i := uint(offset) % columnar.Stride // The % changes nothing, but lets the compiler drop a bounds check.
	return binary.LittleEndian.Uint64(c.bytes[i:i+shortRank]) | padding[rank]
}

func appendKey(list []int32, key uint64) []int32 {
	for ; len(list) < shortRank && byte(key) != 0xff; key >>= 8 {
		list = append(list, int32(byte(key)))
	}
	return list
}

func home(key uint64) uint16 { return uint16(key * 0x9e3779b97f4a7c15 >> (64 - slotBits)) }

// countKnown increments the count of each row in turn, and stops at the first row that is not in
// the table. It returns the number of rows that it counted.
func (c *shortCounter) countKnown(offsets []int32, groups []uint64) int {
	start, groups := offsets[0], groups[:len(offsets)-1]
	for i, end := range offsets[1:] {
		rank := uint32(end - start)
		if rank > shortRank {
			return i
		}
		key := c.key(start, int(rank)) ^ groups[i]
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

func (c *shortCounter) insert(key uint64, group int, line int64) {
	h := home(key)
	for c.slots[h].key != 0 {
		h++
	}
	c.slots[h] = slot{key, 1}
	c.seen = append(c.seen, sighting{h, int32(group), line})
}
