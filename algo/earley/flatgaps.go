// Advancing the items of a FlatParser without continuity. Sisters are then ordered by their first
// words, so the place of the head does not follow from the cover, and each family has its own
// window instead.
//
// An item that still needs its head has slot 0, and the window is the range of target positions in
// which the head must lie. An item with a head has slot 1, and uses only window.lo, which is the
// start of the block that contains the head.

package earley

// advanceWithGaps is the counterpart of findStep and take. The daughter can be a sister only if
// attaches is set.
func (f *flatSyntax) advanceWithGaps(active int32, a *family, s state, d *daughter, attaches, closing bool) {
	word := d.target.lo >> 6 // Most daughters that do not fit overlap the cover here.
	if f.bitsOf(&a.region)[word]&d.bits[word] != 0 {
		return
	}
	if !d.target.empty() && f.heads[a.head].tags[1] == None || !f.join(&a.region, &d.region, true) {
		return
	}
	next := phrase{head: a.head, cursor: None, closing: closing}
	if closing {
		next.cursor = d.target.lo
	}
	infer := func(window span, s state, choice int32) {
		next.window = window
		family := f.findFamily(next)
		f.infer(flatItem{family, s}, f.cellsOf(f.families.at(family)), edge{active, d.item, choice})
	}
	sister := func(window span, left bool) {
		if s.headed() {
			window.lo = f.draft.bits.blockStart(window.lo)
		} else if !f.headCanCome(a.head, window) {
			return
		}
		infer(window, s.withSister(), f.sisterMenu(a.head, d)+leftSister*one(left)+int32(s&d.context()))
	}

	window, place := a.window, f.place(d.target)
	if !s.headed() && d.tags == a.head && (place.empty() || window.lo <= place.lo && place.lo < window.hi) {
		infer(span{lo: f.draft.bits.blockStart(place.lo)}, s+stateAt(1), f.number(menu{decision: ChooseHead, head: a.head}))
	}
	switch {
	case !attaches:
	case place.empty():
		sister(window, true)
	case s.headed():
		sister(window, place.lo < window.lo)
	default:
		sister(span{max(window.lo, place.hi), window.hi}, true)
		sister(span{window.lo, min(window.hi, place.lo)}, false)
	}
}
