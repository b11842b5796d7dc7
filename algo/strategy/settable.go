package strategy

import "math/bits"

// A setTable is a hash table of non-empty vertex sets, with linear probing.
// The search empties one for every size of every attempt and seldom puts more
// than a few dozen sets in it, and a map is several times slower at that.
type setTable struct {
	slots []vertexSet // a power of two of them, at most half in use
	spare []vertexSet // memory to grow into
	shift int         // leaves as many bits of a hash as index a slot
	len   int
}

// reset empties t and makes room for about n sets.
func (t *setTable) reset(n int) {
	log := bits.Len(uint(min(n, maxItems-1))) + 1
	t.slots, t.shift, t.len = resize(t.slots, 1<<log), 64-log, 0
	clear(t.slots)
}

// slot returns the slot that holds set, or else the one that would.
func (t *setTable) slot(set vertexSet) *vertexSet {
	const golden = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	for i := int(set * golden >> (t.shift & 63)); ; i = (i + 1) & (len(t.slots) - 1) {
		if slot := &t.slots[i]; *slot == set || *slot == 0 {
			return slot
		}
	}
}

func (t *setTable) has(set vertexSet) bool { return *t.slot(set) != 0 }

// add adds set, and reports whether it is new.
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
