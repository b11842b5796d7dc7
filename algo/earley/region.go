// A region is the part of a sentence pair that an item derives. It has a source span and two bit
// vectors over the target words. The first vector, the cover, is the paper's: it contains the
// target words that the item derives. For example, with the links 0-2, 1-0 and 2-1, an item over
// source words 0 and 1 has the cover 101. Two items can be combined only if their covers are
// disjoint.
//
// The second vector, the marks, enforces that no link has a NIL at both ends. That cannot be
// checked locally, because the two ends may be in distant constituents. A mark has one of two
// meanings:
//
//   - A marked word inside the cover is NIL, and has a partner outside the item's source span.
//   - A marked word outside the cover is the partner of a NIL source word, so it must be paired.
//
// A mark is cleared as soon as it can no longer matter. If the links are one-to-one, there are no
// marks at all.

package earley

// A region ends at the source position at which it was created.
type region struct {
	start  int32
	target span  // the smallest span that contains the cover
	bits   int32 // the address of the cover, which is followed by the marks
}

// A draft is the region under construction.
type draft struct {
	start  int32
	target span
	bits   vector // the cover, followed by the marks
}

func (c *chart) bitsOf(r *region) vector { return c.arena.load(r.bits, 2*c.width) }

// storeDraft returns the draft's region.
func (c *chart) storeDraft() region {
	return region{c.draft.start, c.draft.target, c.arena.store(c.draft.bits)}
}

// redraft starts a draft with a copy of r.
func (c *chart) redraft(r *region) {
	c.draft.start, c.draft.target = r.start, r.target
	copy(c.draft.bits, c.bitsOf(r))
}

// blank starts a draft that covers nothing.
func (c *chart) blank(start int32) {
	c.draft = draft{start: start, bits: zeros(c.draft.bits, 2*c.width)}
}

// draftLeaf drafts the region of the leaf with source position s and target position t, one of
// which may be None.
func (c *chart) draftLeaf(s, t int32) {
	if c.blank(s); t != None {
		c.draft.bits.set(t)
		c.draft.target = span{t, t + 1}
	}
	if marks := c.draft.bits[c.width:]; s == None {
		c.markNIL(marks, 1, t)
	} else if t == None {
		c.markNIL(marks, 0, s)
	}
}

// findSettled brings c.settled up to date for the current position.
func (c *chart) findSettled() {
	c.blank(c.here)
	c.settled = append(c.settled, c.arena.load(c.arena.store(c.draft.bits[:c.width]), c.width))
	if c.here <= 0 {
		return
	}
	for _, t := range c.partners[c.here-1] {
		if r := c.reach[t]; r.hi == c.here {
			for _, settled := range c.settled[1 : r.lo+2] {
				settled.set(t)
			}
		}
	}
}

// join drafts the region of an active item, a, extended with that of a daughter, d. It clears the
// settled marks if settle is set, and reports false if unite does.
func (c *chart) join(a, d *region, settle bool) bool {
	c.draft.start, c.draft.target = a.start, a.target.hull(d.target)
	return unite(c.draft.bits, c.bitsOf(a), c.bitsOf(d), c.settled[(a.start+1)*one(settle)])
}

// unite stores the union of two covers in dst, followed by their combined marks, except for those
// of the settled words. It reports false if the covers overlap, if the result would have a link
// with a NIL at both ends, or if a settled word still had to be paired, since no partner is left
// for it.
func unite(dst, a, b, settled vector) bool {
	a, b = a[:len(dst)], b[:len(dst)]
	for i, done := range settled {
		j := len(settled) + i
		v, w, vMarks, wMarks := a[i], b[i], a[j], b[j]
		cover, marks := v|w, vMarks&^w|wMarks&^v
		if conflicts(v, vMarks, w, wMarks)|marks&done&^cover != 0 {
			return false
		}
		dst[i], dst[j] = cover, marks&^done
	}
	return true
}

// conflicts returns the target words that two regions both cover, or that one of them leaves NIL
// while the other needs them to be paired.
func conflicts(v, vMarks, w, wMarks uint64) uint64 { return v&w | vMarks&wMarks&(v|w) }
