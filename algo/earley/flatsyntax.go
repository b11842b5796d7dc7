// The head-and-sisters model of section 5, whose rules are too many to list. Daughters are
// taken as they come, and an item remembers only what later choices depend on.
//
// A sister can come before its head in the source, when it is not yet known on which side
// of it the sister is in the target. So both are tried, and the item keeps the window in
// which the head then has to be.
//
// If NILs were attached last, an item would have a cover for each subset of the NILs that
// its daughters had taken. Here a NIL comes straight after its left neighbour, at the
// item's cursor, and only those at the very left come last. An item is dropped as soon as
// it has a gap that nothing can fill.

package earley

// In a flatSyntax, words and phrases all have the category 0.
type flatSyntax struct {
	forest
	weight func(Choice) float64

	heads []head // one for each pair of tags that a leaf can have
	tags  map[[2]int32]int32
	// later has the target words that a source word from here on can be paired with, and
	// fillable has the NILs too.
	later, fillable vector
	// The passive items without source words, by where they start and end in the target.
	nilsFrom, nilsUpTo [][]int32

	made    []Choice
	numbers map[uint64]int32
	// The passive item last looked at, and its index in heads if it is a leaf.
	daughter, daughterTags int32
}

type head struct {
	tags   [2]int32
	leaves []span // the positions of those that are still to come, in order
	later  vector // their target words
}

// The stages of a phrase.
const (
	headless = iota
	headed
	closing // Only NILs may follow.
)

// A phrase is the state of an active item.
type phrase struct {
	head, sisters, stage int32
	// window is where the head's target word is, or will be. Once it has come, that is
	// just the start of its block of the cover, so that more items are the same.
	window span
	cursor int32
}

func (f *flatSyntax) phrase(a *item) phrase {
	extra := f.extra(a)
	return phrase{a.state >> 4, a.state >> 2 & 3, a.state & 3, unpack(extra[0]), int32(extra[1])}
}

// encode completes the key of the item being made, and returns its state.
func (f *flatSyntax) encode(p phrase) int32 {
	f.key = append(f.key[:2*f.width], p.window.pack(), uint64(p.cursor))
	return p.head<<4 | p.sisters<<2 | p.stage
}

// findHeads lists all the leaves. They count towards the limit as failed inferences do.
func (f *flatSyntax) findHeads() {
	for s := int32(None); s < f.n && !f.tooLarge(); s++ {
		f.eachLeaf(s, func(s, t int32) {
			tags := f.wordsAt(s, t)
			if _, known := f.tags[tags]; !known {
				f.tags[tags], f.heads = int32(len(f.heads)), append(f.heads, head{tags: tags, later: make(vector, f.width)})
				f.tries += 64 * f.width
			}
			h := &f.heads[f.tags[tags]]
			h.leaves, f.tries = append(h.leaves, span{s, t}), f.tries+64
		})
	}
}

func (f *flatSyntax) begin() {
	if f.daughter = None; f.here == nowhere {
		f.findHeads()
	}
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
	if f.here != 0 {
		f.eachLeaf(max(f.here-1, None), func(s, t int32) { f.addLeaf(0, s, t) })
	} else {
		f.nilsFrom, f.nilsUpTo = make([][]int32, f.m+1), make([][]int32, f.m+1)
		for x := f.empties[0]; x != 0; x = f.items[x].next {
			t := f.items[x].target
			f.nilsFrom[t.lo], f.nilsUpTo[t.hi] = append(f.nilsFrom[t.lo], x), append(f.nilsUpTo[t.hi], x)
		}
	}
	if f.here == nowhere {
		f.predict(0)
	}
}

func (f *flatSyntax) predict(int32) {
	f.blank()
	for i, h := range f.heads {
		if len(h.leaves) > 0 && (h.tags[0] == None) == (f.here == nowhere) && !f.tooLarge() {
			f.find(f.encode(phrase{head: int32(i), window: span{0, f.m}, cursor: None}), f.here)
		}
	}
}

func (f *flatSyntax) expand(active int32) {
	a := &f.items[active]
	p := f.phrase(a)
	whole := p.stage != headless && (f.Discontinuous || f.cover(a).nextClear(a.target.lo, a.target.hi) == a.target.hi)
	if whole {
		f.from(a)
		f.add(^0, a.start, active, None, f.choose(Stop, p, 0, [2]Place{}))
	}
	hasTarget, indexed := f.heads[p.head].tags[1] != None, f.here != nowhere && !f.Discontinuous
	if f.await(active, 0, p.stage != closing, hasTarget && !indexed); !hasTarget || !indexed {
		return
	}
	if p.cursor != None {
		f.offer(active, f.nilsFrom[p.cursor])
	}
	if whole {
		f.offer(active, f.nilsUpTo[f.items[active].target.lo])
	}
}

func (f *flatSyntax) offer(active int32, daughters []int32) {
	for _, d := range daughters {
		f.tries++
		f.advance(active, d)
	}
}

func (f *flatSyntax) advance(active, daughter int32) {
	// Adding items may move them, but these two stay readable, and do not change.
	a, d := &f.items[active], &f.items[daughter]
	if f.heads[a.state>>4].tags[1] == None && !d.target.empty() || f.overlap(a, d) {
		return
	}
	p := f.phrase(a)
	next, attaches := p, true
	if next.cursor = d.target.hi; !d.hasSource() {
		next, attaches = f.attach(a, p, d.target)
	}
	asHead := p.stage == headless && d.edge == None && f.tagsOf(daughter) == p.head
	if !attaches && !asHead {
		return
	}
	if f.from(a); !f.unite(f.keys[d.key:], d.target) || !f.settle(a.start) || next.stage != closing && !f.canGoOn(&next) {
		return
	}
	place := f.place(d.target)
	if h := next; asHead && (place.empty() || p.window.lo <= place.lo && place.lo < p.window.hi) {
		h.stage, h.window = headed, span{lo: vector(f.key).blockStart(place.lo)}
		f.add(f.encode(h), a.start, active, daughter, f.choose(ChooseHead, phrase{head: p.head}, 0, [2]Place{}))
	}
	if !attaches {
		return
	}

	next.sisters = min(p.sisters+1, MaxSisters)
	sister := func(q phrase, target Place) {
		places := [2]Place{Absent, target}
		if d.hasSource() {
			if places[0] = Right; p.stage == headless {
				places[0] = Left
			}
		}
		if q.stage != headless {
			q.window.lo = vector(f.key).blockStart(q.window.lo)
		} else if !f.headCanCome(q) {
			return
		}
		decision, tags := AddPhrase, int32(0)
		if d.edge == None {
			decision, tags = AddWord, f.tagsOf(daughter)
		}
		f.add(f.encode(q), a.start, active, daughter, f.choose(decision, p, tags, places))
	}
	switch left, right := next, next; {
	case place.empty():
		sister(next, Absent)
	case p.stage == headless:
		left.window.lo, right.window.hi = max(p.window.lo, place.hi), min(p.window.hi, place.lo)
		sister(left, Left)
		sister(right, Right)
	case place.lo < p.window.lo:
		sister(next, Left)
	default:
		sister(next, Right)
	}
}

// attach is rule 5. It reports whether a sister without source words may come now.
// Without continuity, all come last, from left to right.
func (f *flatSyntax) attach(a *item, p phrase, target span) (_ phrase, ok bool) {
	switch {
	case f.Discontinuous && p.stage != headless:
		ok, p.stage, p.cursor = target.lo > p.cursor, closing, target.lo
	case target.lo == p.cursor || p.stage == headless:
		ok, p.cursor = target.lo == p.cursor, target.hi
	default:
		ok, p.stage, p.cursor = target.hi == a.target.lo && f.cover(a).nextClear(a.target.lo, a.target.hi) == a.target.hi, closing, None
	}
	return p, ok
}

// canGoOn drops the cursor if no NIL can come there, and reports whether each gap of the
// item being made can be filled.
func (f *flatSyntax) canGoOn(p *phrase) bool {
	cover, end := vector(f.key), f.target.hi
	if t := p.cursor; f.Discontinuous || t <= 0 || t == f.m || cover.has(t) || !f.nilTargets.has(t) {
		p.cursor = None
	}
	for lo := cover.nextClear(f.target.lo, end); lo < end && !f.Discontinuous; {
		hi := cover.nextSet(lo, end)
		if f.fillable.nextClear(lo, hi) < hi || lo != p.cursor && f.later.nextSet(lo, hi) == hi {
			return false
		}
		lo = cover.nextClear(hi, end)
	}
	return true
}

func (f *flatSyntax) headCanCome(p phrase) bool {
	h := &f.heads[p.head]
	return len(h.leaves) > 0 && (h.tags[1] == None || h.later.nextSet(p.window.lo, p.window.hi) < p.window.hi)
}

func (f *flatSyntax) tagsOf(leaf int32) int32 {
	if leaf != f.daughter {
		f.daughter, f.daughterTags = leaf, f.tags[f.wordsAt(f.leaf(&f.items[leaf]))]
	}
	return f.daughterTags
}

// choose returns the number of a choice. The limit on a chart keeps its heads to 27 bits.
func (f *flatSyntax) choose(d Decision, p phrase, word int32, places [2]Place) int32 {
	key := uint64(p.head)<<36 | uint64(word)<<8 | uint64(p.sisters)<<6 | uint64(d)<<4 | uint64(places[0]<<2|places[1])
	number, known := f.numbers[key]
	if !known {
		c := Choice{Decision: d, Sisters: uint8(p.sisters), Places: oriented(places, f.swapped), Head: oriented(f.heads[p.head].tags, f.swapped)}
		if d == AddWord {
			c.Word = oriented(f.heads[word].tags, f.swapped)
		}
		number = int32(len(f.made))
		f.numbers[key], f.made, f.choices = number, append(f.made, c), append(f.choices, newWeight(f.weight(c)))
	}
	return number
}

func (f *flatSyntax) node(x int32) *Node {
	if f.items[x].edge == None {
		return f.leafNode(f.leaf(&f.items[x]))
	}
	var daughters []*Node
	for e := range f.derivation(x) {
		if e.right != None {
			daughters = append(daughters, f.node(e.right))
			daughters[len(daughters)-1].Head = f.made[e.choice].Decision == ChooseHead
		}
	}
	return newNode(0, daughters)
}
