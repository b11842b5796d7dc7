package strategy

import "math/bits"

// A setTable is a hash table of non-empty vertex sets, with linear probing. The search clears its
// table for every size in every attempt, and seldom stores more than a few dozen sets. A Go map is
// several times slower under that workload.
type setTable struct {
	slots []vertexSet // the length is a power of two, and at most half the slots are in use
	spare []vertexSet // memory that grow reuses
	shift int         // a 64-bit hash shifted right by this amount is an index into slots
	len   int
}

// reset empties t and makes room for about n sets.
func (t *setTable) reset(n int) {
	log := bits.Len(uint(min(n, maxLayer-1))) + 1
	t.slots, t.shift, t.len = resize(t.slots, 1<<log), 64-log, 0
	clear(t.slots)
}

// slot returns the slot that contains set, or else the empty slot in which set belongs.
func (t *setTable) slot(set vertexSet) *vertexSet {
	const golden = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
	for i := int(set * golden >> (t.shift & 63)); ; i = (i + 1) & (len(t.slots) - 1) {
		if slot := &t.slots[i]; *slot == set || *slot == 0 {
			return slot
		}
	}
}

func (t *setTable) has(set vertexSet) bool { return *t.slot(set) != 0 }

// add inserts set, and reports whether it was new.
func (t *setTable) add(set vertexSet) bool {
	slot := t.slot(set)
	if *slot != 0 {
		return false
	}
	*slot = set
	if t.len++; 2*t.len > len(t.slots) {
		t.grow()
	}
	return true
}

func (t *setTable) grow() {
	t.slots, t.spare, t.shift = resize(t.spare, 2*len(t.slots)), t.slots, t.shift-1
	clear(t.slots)
	for _, set := range t.spare {
		if set != 0 {
			*t.slot(set) = set
		}
	}
}
