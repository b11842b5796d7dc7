// The syntax of the head-and-sisters model (Kuhn 2005, section 5). The model allows any sequence of
// daughters, so its rules cannot be listed. Instead, an active item accepts daughters as they come,
// and remembers only what later choices depend on, such as the tags of its head and its number of
// sisters.
//
// A sister may precede its head in the source. At that point, the parser does not yet know whether
// the sister is to the left or to the right of the head in the target. So it tries both, and each
// item stores the window of target positions in which the head must then lie. For example, if a
// sister at target position 3 is taken to be on the left, the window starts at position 4.
//
// Sisters without source words, or NILs, need care. If they were attached last, as in the paper, an
// item would have a different cover for each subset of the NILs that its daughters had consumed.
// Instead, a NIL is attached immediately after its left neighbour in the target, at a position
// called the item's cursor. Only the NILs at the far left of a phrase are attached last.
//
// Invariant: with continuity, every gap in an item's cover can still be filled. An item with a gap
// that nothing can fill is dropped at once.

package earley

// A flatSyntax is the syntax of a FlatParser. All its leaves and phrases have the category 0.
type flatSyntax struct {
	forest
	weight func(Choice) float64

	heads []head // one for each pair of tags that a leaf can have
	tags  map[[2]int32]int32
	// later contains the target words that can be paired with a source word at or after the current
	// position. fillable contains those words, and also the target words that can be NIL.
	later, fillable vector
	// nilsFrom and nilsUpTo index the passive items without source words by the start and the end
	// of their target span.
	nilsFrom, nilsUpTo [][]int32

	made    []Choice
	numbers map[uint64]int32
	// daughter and daughterTags cache the last argument and result of tagsOf.
	daughter, daughterTags int32
}

type head struct {
	tags   [2]int32
	leaves []span // the positions of the leaves with these tags that are still ahead, in order
	later  vector // the target words of those leaves
}

// The stages of a phrase: before its head has been consumed, after that, and closing.
const (
	headless = iota
	headed
	closing // Only NILs may follow.
)

// A phrase is the decoded state of an active item.
type phrase struct {
	head, sisters, stage int32
	// Before the head has been consumed, window is the range of target positions in which the head
	// must lie. Afterwards, only window.lo is used. It is the start of the run of covered words
	// that contains the head. That is enough to tell left sisters from right sisters, and it lets
	// more items be merged than the head's exact position would.
	window span
	// cursor is the target position at which the next NIL may be attached, or None.
	cursor int32
}

func (f *flatSyntax) phrase(a *item) phrase {
	extra := f.extra(a)
	return phrase{a.state >> 4, a.state >> 2 & 3, a.state & 3, unpack(extra[0]), int32(extra[1])}
}

// encode stores p in the key of the item under construction, and returns the item's state.
func (f *flatSyntax) encode(p phrase) int32 {
	f.key = append(f.key[:2*f.width], p.window.pack(), uint64(p.cursor))
	return p.head<<4 | p.sisters<<2 | p.stage
}

// findHeads lists all the possible leaves in f.heads, grouped by their tags. It charges them to
// f.tries, so that they count towards the limit on the chart.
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
	// Adding items may reallocate f.items. Then a and d point into the old array, which is harmless
	// because the fields that are read here never change.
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

// attach implements the paper's inference rule 5. It reports whether a sister without source words,
// with the given target span, may be attached next, and returns the updated phrase. Without
// continuity, all such sisters are attached last, from left to right.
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

// canGoOn reports whether every gap in the item under construction can still be filled. It also
// clears p.cursor if no NIL can be attached there.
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

// choose returns the index of a choice in f.choices, adding the choice if it is new. The key below
// can be packed into 64 bits because the limit on the chart keeps the index of a head within 27
// bits.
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
