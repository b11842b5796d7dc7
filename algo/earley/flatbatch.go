// Advancing a whole column over one daughter, which is how a FlatParser makes nine edges in ten.
// The effect is exactly that of calling advance for each waiting item, from the latest to the
// earliest.
//
// Most items do not fit the daughter, and which ones do is hard for a processor to predict. So the
// work is divided into short loops, and those that select families and items do not branch.

package earley

import "slices"

// A batch contains the buffers of completeAll.
type batch struct {
	steps    []flatStep // by family, counted from the column's first
	fits     []uint8    // 1 for a family that has a step, and otherwise 0
	selected [pageSize]uint16
}

// stepBytes is the memory for one element of batch.steps and batch.fits.
const stepBytes = 72 + 1

// mayBatch reports whether the chart is sure to stay within its limits while the column c is
// advanced over one daughter, so that nothing needs to check them.
func (f *flatSyntax) mayBatch(c *column) bool {
	// An item has at most three results, each with an edge and perhaps a new item. A family leads
	// to at most one new family, with its cells and menus.
	results, families := 3*c.waiting, int(c.families.hi-c.families.lo)
	return f.hasRoom(2*results, results*(2*f.width+2), c.waiting, 64*results+2048*f.width*families)
}

// completeAll advances the waiting items of the column c over a daughter with source words.
func (f *flatSyntax) completeAll(c *column, d *daughter) {
	f.tries += c.waiting
	n := int(c.families.hi - c.families.lo)
	f.used += growth * stepBytes * max(n-len(f.steps), 0)
	f.steps, f.fits = atLeast(f.steps, n), atLeast(f.fits, n)
	clear(f.fits[:n])
	for first, families := range f.families.runs(c.families) {
		for _, i := range f.selectFamilies(families, d) {
			k := first - c.families.lo + int32(i)
			f.fits[k] = uint8(one(f.findStep(&f.steps[k], &families[i], d, false)))
		}
	}
	for first, items := range f.entries.runsBackward(c.items) {
		for selected := f.selectItems(items, c.families.lo); len(selected) > 0; {
			room := f.pending.room()
			room = room[:min(len(room), len(selected))]
			n := f.takeSimple(room, selected, items, first, c.families.lo, d.item)
			f.pending.len += int32(n)
			if selected = selected[n:]; n < len(room) {
				it := items[selected[0]]
				f.take(&f.steps[it.family-c.families.lo], first+int32(selected[0]), it.state, d.item)
				selected = selected[1:]
			}
		}
	}
}

// selectFamilies returns the indices of the families that wait, and that pass a quick, partial test
// of whether they can be united with d. The test reads only 64 bits of each vector.
func (f *flatSyntax) selectFamilies(families []family, d *daughter) []uint16 {
	cover := int(d.target.lo >> 6)
	marks := cover + f.width
	w, wMarks, n := d.bits[cover], d.bits[marks], int32(0)
	for i := range families {
		a := &families[i]
		bits := f.bitsOf(&a.region)
		f.selected[n&(pageSize-1)] = uint16(i)
		n += one(a.waits) & one(conflicts(bits[cover], bits[marks], w, wMarks) == 0)
	}
	return f.selected[:n]
}

// selectItems returns the indices of the items whose family has a step, in reverse order. It is
// not inlined, so that its variables stay in registers.
//
//go:noinline
func (b *batch) selectItems(items []flatItem, firstFamily int32) []uint16 {
	n, fits := 0, b.fits
	for i, it := range slices.Backward(items) {
		b.selected[n&(pageSize-1)] = uint16(i)
		n += int(fits[it.family-firstFamily])
	}
	return b.selected[:n]
}

// takeSimple is take for the usual case of a single edge whose item and choice exist already. It
// fills room with the inferences from the selected items, up to the first that is not such a case,
// and returns their number.
func (f *flatSyntax) takeSimple(room []inference, selected []uint16, items []flatItem, first, firstFamily, daughter int32) int {
	for n, i := range selected[:len(room)] {
		t, s := &f.steps[items[i].family-firstFamily], items[i].state
		if t.forks(s) {
			return n
		}
		m := &t.moves[one(s >= t.cut)&1]
		x, choice := t.cells[s.withSister()+m.shift], m.choice+int32(s&sourceContext)
		if x <= noItem || !f.isMade[choice] {
			return n
		}
		room[n] = inference{x, edge{first + int32(i), daughter, choice}}
	}
	return len(room)
}
