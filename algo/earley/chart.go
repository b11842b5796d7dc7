// The chart of the synchronous Earley parser (Kuhn 2005, section 3). This file contains what the
// two parsers have in common. A syntax (rulesyntax.go or flatsyntax.go) decides which daughters may
// be combined. As in guide.go, "source" means the master sentence.
//
// An active item is a constituent that still needs daughters, and a passive item is a complete one.
// The paper has two inference rules, both of which advance an active item over a passive item.
// Inference rule 4 applies if the passive item has source words, and inference rule 5 if it has
// none.
//
// Every item has a source span and two bit vectors over the target words. The first vector, the
// cover, is the paper's: it contains the target words that the item derives. For example, with the
// links 0-2, 1-0 and 2-1, an item over source words 0 and 1 has the cover 101. Two items can be
// combined only if their covers are disjoint.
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
//
// A constituent without source words fits at any source position. So all such constituents are
// built only once, at a special position called nowhere, before the first word is read.
//
// Invariant: every derivation corresponds to exactly one sequence of inferences. So the items and
// their edges form a packed forest that counts each derivation once.
//
// Bound: the number of items can be exponential in the length of the sentences, for example without
// links to guide the parser. Options.MaxChart therefore limits both memory and time.

package earley

import (
	"cmp"
	"context"
	"slices"
)

// nowhere is the start and the end of the source span of every item that is built before the first
// word.
const nowhere = -1

type item struct {
	// For an active item, state is a non-negative number with which the syntax records the item's
	// progress. For a passive item, it is ^category, which is negative.
	state      int32
	start, end int32
	target     span  // the smallest span that contains the cover
	key, size  int32 // the item's range of chart.keys: cover, marks, and data of the syntax
	edge       int32 // the latest edge that derives the item; None for a leaf or a prediction
	next       int32 // the next item in a list of chart.waiting or chart.empties
}

func (x *item) hasSource() bool { return x.start < x.end }

// An edge is one way to derive an item. Any of its fields may be None.
type edge struct {
	left, right int32 // the active item, and the daughter over which it advanced
	choice      int32 // the index of the edge's weight in forest.choices
	previous    int32
}

// A syntax decides which daughters may follow which.
type syntax interface {
	// begin adds the leaves that end at the current position.
	begin()
	// predict adds the active items that start a constituent of the category at the current
	// position.
	predict(category int32)
	// expand registers an active item as waiting for the daughters that it can accept next.
	expand(active int32)
	// advance adds the items, if any, that result from extending an active item with a daughter.
	advance(active, daughter int32)
}

type chart struct {
	guide
	syntax syntax
	items  []item
	edges  []edge
	keys   []uint64

	here  int32   // the current source position, at which all new items end
	first int32   // the index of the first item that ends at here
	table []int32 // hash table of the items that end at here; a value below first is a free slot
	// waiting and empties contain the heads of linked lists of items. waiting lists the active
	// items that need a given category at a given position. empties lists the passive items of a
	// given category that have no source words.
	waiting map[[2]int32]int32
	empties map[int32]int32
	tries   int
	reached int32

	// key and target describe the item under construction.
	key    []uint64
	target span
}

func (c *chart) init(s syntax, o Options, p *Pair) error {
	if c.syntax = s; c.waiting == nil {
		c.waiting, c.empties = map[[2]int32]int32{}, map[int32]int32{}
	}
	clear(c.waiting)
	clear(c.empties)
	// Item 0 is never used, so that 0 can mean "no item" in the maps and the hash table.
	c.items, c.edges, c.keys, c.table = zeros(c.items, 1), c.edges[:0], c.keys[:0], zeros(c.table, 256)
	c.tries, c.reached, o.MaxChart = 0, 0, min(cmp.Or(o.MaxChart, DefaultMaxChart), MaxChartLimit)
	return c.guide.init(o, p)
}

// tooLarge reports whether the chart has exceeded its limit. Besides items and edges, it counts the
// size of the keys and the number of attempted inferences, so that the limit bounds both memory and
// time.
func (c *chart) tooLarge() bool {
	return len(c.items)+len(c.edges) > c.MaxChart || len(c.keys) > 4*c.MaxChart+64 || c.tries>>6 > c.MaxChart
}

// fill builds the chart and returns the items that derive the whole pair. If the chart becomes too
// large, fill stops and returns no items.
func (c *chart) fill(ctx context.Context, starts []int32) (roots []int32, _ error) {
	for c.here = nowhere; c.here <= c.n; c.here++ {
		c.first = int32(len(c.items))
		if c.syntax.begin(); c.here == 0 {
			for _, category := range starts {
				c.waiting[[2]int32{0, category}] = 0
				c.syntax.predict(category)
			}
		}
		for x := c.first; int(x) < len(c.items) && !c.tooLarge(); x++ {
			if x&63 == 1 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if c.items[x].state >= 0 {
				c.syntax.expand(x)
			} else if c.complete(x); c.isRoot(x, starts) {
				roots = append(roots, x)
			}
		}
		if c.tooLarge() {
			return nil, nil
		}
	}
	return roots, nil
}

func (c *chart) isRoot(x int32, starts []int32) bool {
	it := &c.items[x]
	return it.start == 0 && it.end == c.n && it.edge != None && slices.Contains(starts, ^it.state) && c.cover(it).nextClear(0, c.m) == c.m
}

// complete offers the passive item x to all the active items that are waiting for its category.
func (c *chart) complete(x int32) {
	category, start := ^c.items[x].state, c.items[x].start
	if start == nowhere {
		c.items[x].next, c.empties[category] = c.empties[category], x
	}
	for a := c.waiting[[2]int32{start, category}]; a != 0 && !c.tooLarge(); a = c.items[a].next {
		c.tries++
		c.syntax.advance(a, x)
	}
}

// await makes the active item a wait for passive items of a category. If withSource is set, a will
// be offered the passive items that start at the current position. If without is set, a is offered
// the passive items that have no source words.
func (c *chart) await(a, category int32, withSource, without bool) {
	if withSource || c.here == nowhere {
		at := [2]int32{c.here, category}
		latest, predicted := c.waiting[at]
		if c.items[a].next, c.waiting[at] = latest, a; !predicted && c.here != nowhere {
			c.syntax.predict(category)
		}
	}
	if without {
		for x := c.empties[category]; x != 0 && !c.tooLarge(); x = c.items[x].next {
			c.tries++
			c.syntax.advance(a, x)
		}
	}
}

func (c *chart) cover(x *item) vector { return c.keys[x.key:][:c.width] }

// extra returns the data that the syntax appended to the key of x.
func (c *chart) extra(x *item) []uint64 { return c.keys[x.key:][2*c.width : x.size] }

// leaf returns the source and target position of the leaf x.
func (c *chart) leaf(x *item) (s, t int32) {
	at := unpack(c.extra(x)[0])
	return at.lo, at.hi
}

// place returns the part of a daughter's target span that determines its order among its sisters.
// That is the whole span, or only its first word if constituents may have gaps.
func (c *chart) place(target span) span {
	if c.Discontinuous && !target.empty() {
		target.hi = target.lo + 1
	}
	return target
}

// overlap is a quick, partial test of whether the covers of a and d share a word. It checks only 64
// bits, but that catches most of the combinations that fail.
func (c *chart) overlap(a, d *item) bool {
	word := d.target.lo >> 6
	return c.keys[a.key+word]&c.keys[d.key+word] != 0
}

// blank starts the construction of an item that covers nothing.
func (c *chart) blank() { c.key, c.target = zeros(c.key, 2*c.width), span{} }

// from starts the construction of an item with a copy of the cover and the marks of x.
func (c *chart) from(x *item) {
	c.key, c.target = append(c.key[:0], c.keys[x.key:][:2*c.width]...), x.target
}

// unite merges the cover and the marks in key into the item under construction. It reports false if
// the covers overlap, or if the result would have a link with a NIL at both ends.
func (c *chart) unite(key []uint64, target span) bool {
	for i := range c.width {
		v, w, vMarks, wMarks := c.key[i], key[i], c.key[c.width+i], key[c.width+i]
		if v&w|vMarks&wMarks&(v|w) != 0 {
			return false
		}
		c.key[i], c.key[c.width+i] = v|w, vMarks&^w|wMarks&^v
	}
	c.target = c.target.hull(target)
	return true
}

// settle clears the marks of the target words whose partners all lie within the source span of the
// item under construction. It reports false if one of those words still had to be paired, since no
// partner is left for it.
func (c *chart) settle(start int32) bool {
	cover, marks := vector(c.key), vector(c.key[c.width:])
	for t := marks.nextSet(0, c.m); t < c.m; t = marks.nextSet(t+1, c.m) {
		if r := c.reach[t]; start <= r.lo && r.hi <= c.here {
			if !cover.has(t) {
				return false
			}
			marks.unset(t)
		}
	}
	return true
}

// addLeaf adds a leaf for source position s and target position t, one of which may be None.
func (c *chart) addLeaf(category, s, t int32) {
	if c.blank(); t != None {
		vector(c.key).set(t)
		c.target = span{t, t + 1}
	}
	if s == None {
		c.markNIL(c.key[c.width:], 1, t)
	} else if t == None {
		c.markNIL(c.key[c.width:], 0, s)
	}
	c.addWords(category, s, t)
}

// addWords finishes the item under construction as a leaf with the positions s and t.
func (c *chart) addWords(category, s, t int32) {
	if !c.tooLarge() {
		c.key = append(c.key, span{s, t}.pack())
		c.find(^category, s)
	}
}

// add finishes the item under construction, and records an edge that derives it from left and
// right. If the chart already contains an equal item, the edge is added to that item.
func (c *chart) add(state, start, left, right, choice int32) {
	if state < 0 && start == c.here && start != nowhere {
		return // This constituent has no source words, so it was already built at nowhere.
	}
	x := &c.items[c.find(state, start)]
	c.edges = append(c.edges, edge{left, right, choice, x.edge})
	if x.edge = int32(len(c.edges) - 1); x.hasSource() {
		c.reached = c.here
	}
}

// find returns the index of the item under construction, adding it to the chart if it is new.
func (c *chart) find(state, start int32) int32 {
	if 2*(len(c.items)-int(c.first)) >= len(c.table) {
		c.table = zeros(c.table, 4*len(c.table))
		for x := c.first; int(x) < len(c.items); x++ {
			it := &c.items[x]
			*c.slot(it.state, it.start, c.keys[it.key:][:it.size]) = x
		}
	}
	slot := c.slot(state, start, c.key)
	if *slot < c.first {
		*slot = int32(len(c.items))
		c.items = append(c.items, item{state: state, start: start, end: c.here, target: c.target, key: int32(len(c.keys)), size: int32(len(c.key)), edge: None})
		c.keys = append(c.keys, c.key...)
	}
	return *slot
}

func (c *chart) slot(state, start int32, key []uint64) *int32 {
	const golden = 0x9e3779b97f4a7c15
	hash := span{state, start}.pack() * golden
	for _, word := range key {
		hash = (hash ^ hash>>32 ^ word) * golden
	}
	for i := (hash ^ hash>>32) * golden >> 32; ; i++ {
		slot := &c.table[i&uint64(len(c.table)-1)]
		if *slot < c.first {
			return slot
		}
		if x := &c.items[*slot]; x.state == state && x.start == start && slices.Equal(c.keys[x.key:][:x.size], key) {
			return slot
		}
	}
}
