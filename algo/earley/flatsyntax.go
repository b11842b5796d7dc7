// The syntax of the head-and-sisters model (Kuhn 2005, section 5). The model allows any sequence of
// daughters, so its rules cannot be listed. Instead, an active item accepts daughters as they come,
// and remembers only what later choices depend on, such as the tags of its head and its number of
// sisters.
//
// A sister may precede its head in the source. At that point, the parser does not yet know whether
// the sister is to the left or to the right of the head in the target. So it tries both, and each
// item records where in the target the head must then lie. For example, if a sister at target
// position 3 is taken to be on the left, the head must be at position 4 or later.
//
// Invariant: with continuity, every gap in an item's cover can still be filled. An item with a gap
// that nothing can fill is dropped at once.

package earley

// A flatSyntax is the syntax of a FlatParser.
type flatSyntax struct {
	flatChart
	weight func(Choice) float64

	heads []head
	tags  map[[2]int32]int32 // the index of each head
	// later contains the target words that can be paired with a source word at or after the current
	// position. fillable contains those words, and also the target words that can be NIL.
	later, fillable vector
	predicted       bool // whether the current column has its predictions

	nilIndex
	batch
	single flatStep // a buffer for advance
}

// A daughter is the decoded form of a passive item.
type daughter struct {
	region
	bits   vector
	item   int32
	tags   int32 // the index of a leaf's tags in flatSyntax.heads; None for a phrase
	cursor int32 // the target position after the daughter if that word can be NIL, or else None
}

func (f *flatSyntax) daughter(x int32, r *region, tags int32) daughter {
	d := daughter{*r, f.bitsOf(r), x, tags, None}
	if t := r.target.hi; 0 < t && t < f.m && f.nilTargets.has(t) {
		d.cursor = t
	}
	return d
}

func (d *daughter) hasSource() bool { return d.start != nowhere }

// context returns the bits of a state on which the choice of d as a sister depends.
func (d *daughter) context() state {
	if d.hasSource() {
		return sourceContext
	}
	return nilContext
}

func (f *flatSyntax) init(o Options, p *Pair) error {
	err := f.flatChart.init(o, p)
	f.heads, f.tags = f.heads[:0], map[[2]int32]int32{}
	f.steps = f.steps[:0]
	f.resetNILs(&f.meter, int(f.m))
	return err
}

func (f *flatSyntax) begin() {
	if f.beginColumn(); f.here == nowhere {
		f.findHeads()
	}
	f.lookAhead()
	f.nilSteps.len = 0
	if f.here != 0 {
		f.eachLeaf(max(f.here-1, None), func(s, t int32) {
			if !f.tooLarge() {
				f.draftLeaf(s, t)
				f.addEntry(flatItem{f.findFamily(phrase{head: None}), state(f.tags[f.wordsAt(s, t)])}, 1)
			}
		})
	}
	if f.predicted = false; f.here <= 0 {
		f.predict()
	}
}

// predict adds the active items that start a phrase at the current position.
func (f *flatSyntax) predict() {
	f.predicted = true
	f.blank(f.here)
	for i, h := range f.heads {
		if len(h.leaves) > 0 && (h.tags[0] == None) == (f.here == nowhere) && !f.tooLarge() {
			f.addActive(flatItem{f.findFamily(phrase{head: int32(i), window: span{0, f.m}, cursor: None}), 0})
		}
	}
}

func (f *flatSyntax) process(x int32) (root *region) {
	it, edges := *f.entries.at(x), f.pending.len
	if a := f.families.at(it.family); a.head != None {
		f.expand(x, a, it.state)
	} else if f.complete(f.daughter(x, &a.region, int32(it.state))); it.state == None {
		root = &a.region
	}
	if f.here > 0 && f.pending.len > edges {
		f.reached = f.here
	}
	return root
}

// expand completes an active item if it can, makes it wait for daughters with source words, and
// offers it the daughters without source words.
func (f *flatSyntax) expand(active int32, a *family, s state) {
	whole := s.headed() && a.blocks <= 1
	if whole {
		f.stop(active, a, s)
	}
	if !a.closing || f.here == nowhere {
		if f.await(active, a); !f.predicted {
			f.predict()
		}
	}
	switch {
	case f.heads[a.head].tags[1] == None:
	case f.here == nowhere || f.Discontinuous:
		for i := f.nils.len - 1; i > 0 && !f.tooLarge(); i-- {
			f.advance(active, &f.nils.at(i).daughter)
		}
	default:
		if a.cursor != None {
			f.attachAll(active, a, s, atCursor)
		}
		if whole && f.nilsAt[atLeft][a.target.lo] != 0 {
			f.attachAll(active, a, s, atLeft)
		}
	}
}

// complete offers d to the active items that end where it starts, from the latest to the earliest.
func (f *flatSyntax) complete(d daughter) {
	c := &f.columns[d.start+1]
	switch {
	case !d.hasSource():
		f.addNIL(d)
	case c.waiting > 0 && !f.Discontinuous && f.mayBatch(c):
		f.completeAll(c, &d)
		return
	}
	for x := c.items.hi - 1; x >= c.items.lo && !f.tooLarge(); x-- {
		if f.families.at(f.entries.at(x).family).waits {
			f.advance(x, &d)
		}
	}
}

// advance adds the items, if any, that result from extending an active item with a daughter.
func (f *flatSyntax) advance(active int32, d *daughter) {
	f.tries++
	it := *f.entries.at(active)
	a, attaches, closing := f.families.at(it.family), true, false
	if !d.hasSource() {
		attaches, closing = f.attach(a, it.state, d.target)
	}
	switch t := &f.single; {
	case !attaches && (it.state.headed() || d.tags != a.head):
	case f.Discontinuous:
		f.advanceWithGaps(active, a, it.state, d, attaches, closing)
	case !f.findStep(t, a, d, closing):
	case attaches:
		f.take(t, active, it.state, d.item)
	case t.forks(it.state):
		f.takeHead(t, active, it.state, d.item)
	}
}

func (f *flatSyntax) node(x int32) *Node {
	if it := f.entries.at(x); it.state != None {
		a := f.families.at(it.family)
		return f.leafNode(a.start, a.target.hi-1)
	}
	var daughters []*Node
	for e := range f.derivation(x) {
		if e.right != noItem {
			daughters = append(daughters, f.node(e.right))
			daughters[len(daughters)-1].Head = f.decode(e.choice).Decision == ChooseHead
		}
	}
	return newNode(0, daughters)
}
