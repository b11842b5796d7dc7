// Sisters without source words, or NILs, need care. If they were attached last, as in the paper, an
// item would have a different cover for each subset of the NILs that its daughters had consumed.
// Instead, a NIL is attached immediately after its left neighbour in the target, at a position
// called the item's cursor. Only the NILs at the far left of a phrase are attached last.

package earley

// The sites of an item at which NILs are attached.
const (
	atCursor = iota
	atLeft
)

type nilDaughter struct {
	daughter
	next [2]int32 // by site
}

// A nilIndex contains the passive items without source words.
type nilIndex struct {
	nils list[nilDaughter]
	// nilsAt contains the heads of linked lists: for each site and target position, the NILs that
	// can be attached there.
	nilsAt   [2][]int32
	nilSteps list[nilStep] // the steps that attachAll has found in the current column
}

func (x *nilIndex) resetNILs(m *meter, targetWords int) {
	x.nils.reset(m)
	x.nilSteps.reset(m)
	x.nils.push(nilDaughter{}) // Index 0 ends a linked list.
	for site := range x.nilsAt {
		x.nilsAt[site] = zeros(x.nilsAt[site], targetWords+1)
	}
}

func (x *nilIndex) addNIL(d daughter) {
	after, before := &x.nilsAt[atCursor][d.target.lo], &x.nilsAt[atLeft][d.target.hi]
	*after = x.nils.push(nilDaughter{d, [...]int32{*after, *before}})
	*before = *after
}

type nilStep struct {
	flatStep
	daughter int32 // noItem if the daughter does not fit
}

// attach implements the paper's inference rule 5. It reports whether a sister without source words,
// with the given target span, may be attached next to an item of the family a in the state s, and
// whether only NILs may follow that sister. Without continuity, all such sisters are attached last,
// from left to right.
func (f *flatSyntax) attach(a *family, s state, target span) (ok, closing bool) {
	switch {
	case f.Discontinuous && s.headed():
		return target.lo > a.cursor, true
	case target.lo == a.cursor || !s.headed():
		return target.lo == a.cursor, false
	}
	return target.hi == a.target.lo && a.blocks == 1, true
}

// attachAll advances an active item over the NILs at one of its two sites. The steps are worked out
// for the first item of the family a, and reused for the others.
func (f *flatSyntax) attachAll(active int32, a *family, s state, site int) {
	steps := &f.expansionOf(a).nils[site]
	if steps.empty() {
		steps.lo = f.nilSteps.len
		for i := f.nilsAt[site][[...]int32{a.cursor, a.target.lo}[site]]; i != 0; i = f.nils.at(i).next[site] {
			t, d := f.nilSteps.at(f.nilSteps.push(nilStep{})), &f.nils.at(i).daughter
			if f.findStep(&t.flatStep, a, d, site == atLeft) {
				t.daughter = d.item
			}
		}
		steps.hi = f.nilSteps.len
	}
	f.tries += int(steps.hi - steps.lo)
	for i := steps.lo; i < steps.hi; i++ {
		if t := f.nilSteps.at(i); t.daughter != noItem {
			f.take(&t.flatStep, active, s, t.daughter)
		}
	}
}
