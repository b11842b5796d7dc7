// Advancing the items of a FlatParser, with continuity.
//
// A daughter covers one block of target words, which lies in one gap of the active item's cover.
// The slots to the left of that gap keep their numbers, and their heads get a right sister. The
// slots to the right of it all shift by the same amount, and their heads get a left sister. So the
// parser works out one step for a whole family, and then advances each item by adding to its state.

package earley

// A flatStep says what becomes of the items of a family when they are advanced over a daughter.
type flatStep struct {
	family int32   // the family of the results
	cells  []int32 // its cells
	// moves says how an item gets the daughter as a right sister, and how as a left sister. The
	// states from cut on take the second move.
	moves [2]move
	cut   state
	// fork is the first state of the daughter's gap if the items in that slot do not simply take
	// one move, and otherwise negative. Their head may be the daughter itself, or lie in the part
	// of the gap that is left over on either side.
	fork                         state
	mayBeHead, gapLeft, gapRight bool
	headed                       state // the first state of the daughter's slot afterwards
	context                      state // the bits of a state that a sister's choice depends on
}

type move struct {
	shift  state
	choice int32 // the choice for a headless item without sisters
}

// findStep works out the step of the family a over the daughter d, and reports whether d fits. If
// closing is set, only NILs may follow d.
func (f *flatSyntax) findStep(t *flatStep, a *family, d *daughter, closing bool) bool {
	cover := f.bitsOf(&a.region)
	if !unite(f.draft.bits, cover, d.bits, f.settled[a.start+1]) {
		return false
	}
	// left and right are 1 if a part of the gap is left over on that side. The gaps at both ends of
	// the sentence stay even if they are empty. A daughter without target words counts as adjoining
	// the start of gap 0, so that it moves nothing.
	gap, left, right := int32(0), int32(0), int32(1)
	if lo, hi := d.target.lo, d.target.hi; !d.target.empty() {
		if f.heads[a.head].tags[1] == None {
			return false
		}
		gap, left, right = 2*cover.blocksBefore(lo), one(lo == 0 || !cover.has(lo-1)), one(hi == f.m || !cover.has(hi))
	}
	more := left + right - 1 // the number of further blocks

	next := phrase{head: a.head, cursor: d.cursor, closing: closing}
	if closing || right == 0 {
		next.cursor = None
	}
	f.draft.start = a.start
	slot, to := f.lookUp(&next)
	if t.family = *slot; to == nil {
		if f.draft.target = a.target.hull(d.target); a.blocks+more > 1 && !f.canGoOn(next.cursor) {
			return false
		}
		t.family = f.addFamily(slot, &next, a.blocks+more)
		to = f.families.at(t.family)
		f.ruleOutGaps(to)
	}

	menu := f.sisterMenu(a.head, d)
	t.cells, t.cut = f.cellsOf(to), stateAt(gap+1-right)
	t.moves[0], t.moves[1] = move{0, menu}, move{stateAt(2 * more), menu + leftSister}
	t.mayBeHead, t.gapLeft, t.gapRight = d.tags == a.head, left == 1, right == 1
	if t.fork = None; t.mayBeHead || more != 0 {
		t.fork = stateAt(gap)
	}
	t.headed, t.context = stateAt(max(gap-1+2*left, 1)), d.context()
	return true
}

// canGoOn reports whether every gap in the draft can still be filled, given its cursor.
func (f *flatSyntax) canGoOn(cursor int32) bool {
	cover, end := f.draft.bits, f.draft.target.hi
	for lo := cover.nextClear(f.draft.target.lo, end); lo < end; {
		hi := cover.nextSet(lo, end)
		if f.fillable.nextClear(lo, hi) < hi || lo != cursor && f.later.nextSet(lo, hi) == hi {
			return false
		}
		lo = cover.nextClear(hi, end)
	}
	return true
}

// ruleOutGaps marks the cells of the gaps in which the head of the new family a cannot come.
func (f *flatSyntax) ruleOutGaps(a *family) {
	cover, cells, lo := f.bitsOf(&a.region), f.cellsOf(a), int32(0)
	for slot := int32(0); slot <= 2*a.blocks; slot += 2 {
		hi := cover.nextSet(lo, f.m)
		if !f.headCanCome(a.head, span{lo, hi}) {
			copy(cells[stateAt(slot):], []int32{impossible, impossible, impossible, impossible})
		}
		lo = cover.nextClear(hi, f.m)
	}
}

// forks reports whether the state s is in the slot of t.fork.
func (t *flatStep) forks(s state) bool { return s&^MaxSisters == t.fork }

// take applies the step t to an active item in the state s.
func (f *flatSyntax) take(t *flatStep, active int32, s state, daughter int32) {
	if !t.forks(s) {
		f.takeSister(t, &t.moves[one(s >= t.cut)], active, s, daughter)
		return
	}
	if t.mayBeHead {
		f.takeHead(t, active, s, daughter)
	}
	if t.gapRight {
		f.takeSister(t, &t.moves[1], active, s, daughter)
	}
	if t.gapLeft {
		f.takeSister(t, &t.moves[0], active, s, daughter)
	}
}

func (f *flatSyntax) takeSister(t *flatStep, m *move, active int32, s state, daughter int32) {
	f.infer(flatItem{t.family, s.withSister() + m.shift}, t.cells, edge{active, daughter, m.choice + int32(s&t.context)})
}

func (f *flatSyntax) takeHead(t *flatStep, active int32, s state, daughter int32) {
	choice := f.number(menu{decision: ChooseHead, head: f.families.at(t.family).head})
	f.infer(flatItem{t.family, t.headed + s.sisters()}, t.cells, edge{active, daughter, choice})
}
