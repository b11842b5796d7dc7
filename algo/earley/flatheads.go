package earley

// A head is a pair of tags that a leaf can have.
type head struct {
	tags   [2]int32
	leaves []span // the positions of the leaves with these tags that are still ahead, in order
	later  vector // the target words of those leaves
	// daughter and menu cache the last argument and result of sisterMenu.
	daughter, menu int32
}

// headBytes and leafBytes are the memory for a head, apart from its vector, and for one of its
// leaves. Appending allocates up to five times the final size.
const (
	headBytes = 5*64 + mapEntryBytes
	leafBytes = 5 * 8
)

// findHeads lists all the possible leaves in f.heads, grouped by their tags.
func (f *flatSyntax) findHeads() {
	for s := int32(None); s < f.n && !f.tooLarge(); s++ {
		f.eachLeaf(s, func(s, t int32) {
			tags := f.wordsAt(s, t)
			if _, known := f.tags[tags]; !known {
				if f.tooLarge() {
					return
				}
				f.tags[tags], f.heads = int32(len(f.heads)), append(f.heads, head{tags: tags, later: make(vector, f.width)})
				f.tries, f.used = f.tries+triesPerUnit*f.width, f.used+headBytes+8*f.width
			}
			h := &f.heads[f.tags[tags]]
			h.leaves, f.tries, f.used = append(h.leaves, span{s, t}), f.tries+triesPerUnit, f.used+leafBytes
		})
	}
}

// lookAhead updates what is known about the leaves that are still ahead.
func (f *flatSyntax) lookAhead() {
	f.later, f.fillable = zeros(f.later, f.width), append(f.fillable[:0], f.nilTargets...)
	for i := range f.heads {
		h := &f.heads[i]
		for len(h.leaves) > 0 && h.leaves[0].lo < f.here {
			h.leaves = h.leaves[1:]
		}
		clear(h.later)
		for _, leaf := range h.leaves {
			if t := leaf.hi; t != None {
				h.later.set(t)
				if leaf.lo != None {
					f.later.set(t)
					f.fillable.set(t)
				}
			}
		}
	}
}

// headCanCome reports whether a leaf with the tags of head is still ahead, with its target word, if
// it has one, in the window.
func (f *flatSyntax) headCanCome(head int32, window span) bool {
	h := &f.heads[head]
	return len(h.leaves) > 0 && (h.tags[1] == None || h.later.nextSet(window.lo, window.hi) < window.hi)
}
