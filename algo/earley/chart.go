// The chart, and what inference rules 4 and 5 have in common.
//
// An item has a source span and two vectors. Its cover is the paper's. Its marks enforce
// that no link has NIL at both ends, which is no local matter: a marked word in the cover
// is NIL and has a partner outside the span, and a marked word outside the cover is the
// partner of a NIL, so it has to be paired. A mark goes as soon as it cannot matter, and
// one-to-one links leave none.
//
// Constituents without source words fit anywhere, so they are all built once, nowhere,
// before the first word. Every derivation has one sequence of inferences, so the items and
// their edges are a packed forest that counts it once.

package earley

import (
	"cmp"
	"context"
	"slices"
)

// nowhere is both ends of the source span of what is built before the first word.
const nowhere = -1

type item struct {
	// state says how far an active item has come. For a passive one it is ^category.
	state      int32
	start, end int32
	target     span  // the hull of the cover
	key, size  int32 // its part of the keys: cover, marks, and whatever its syntax adds
	edge       int32 // the latest that makes it; None for a leaf or a prediction
	next       int32 // in a list of those that wait, or that have no source words
}

func (x *item) hasSource() bool { return x.start < x.end }

// An edge is one way to make an item. Any of its fields may be None.
type edge struct {
	left, right int32 // the active item, and the daughter that it took
	choice      int32 // the index of its weight
	previous    int32
}

// A syntax decides which daughters may follow which.
type syntax interface {
	// begin adds the leaves that end where the chart now stands.
	begin()
	// predict adds the items that a category starts with, here.
	predict(category int32)
	// expand has an active item await whatever may come next.
	expand(active int32)
	// advance adds what an active item makes with one more daughter, if anything.
	advance(active, daughter int32)
}

type chart struct {
	guide
	syntax syntax
	items  []item
	edges  []edge
	keys   []uint64

	here  int32   // where new items end
	first int32   // of those
	table []int32 // of those, by hash; a number less than first is a free slot
	// waiting has the latest active item for a position and a category, and empties
	// the latest passive one without source words for a category.
	waiting map[[2]int32]int32
	empties map[int32]int32
	tries   int
	reached int32

	// The item being made.
	key    []uint64
	target span
}

func (c *chart) init(s syntax, o Options, p *Pair) error {
	if c.syntax = s; c.waiting == nil {
		c.waiting, c.empties = map[[2]int32]int32{}, map[int32]int32{}
	}
	clear(c.waiting)
	clear(c.empties)
	// Item 0 is never used, so that it can stand for none in the maps and the table.
	c.items, c.edges, c.keys, c.table = zeros(c.items, 1), c.edges[:0], c.keys[:0], zeros(c.table, 256)
	c.tries, c.reached, o.MaxChart = 0, 0, min(cmp.Or(o.MaxChart, DefaultMaxChart), MaxChartLimit)
	return c.guide.init(o, p)
}

// tooLarge also counts long keys and failed inferences, so that the limit bounds memory and time.
func (c *chart) tooLarge() bool {
	return len(c.items)+len(c.edges) > c.MaxChart || len(c.keys) > 4*c.MaxChart+64 || c.tries>>6 > c.MaxChart
}

// fill builds the chart, until it is too large, and returns the items that derive the pair.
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

// complete offers a passive item to all that wait for it.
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

// await offers an active item the passive ones of a category: those that start here, those
// that have no source words, or both.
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

// extra returns what the syntax added to an item's key.
func (c *chart) extra(x *item) []uint64 { return c.keys[x.key:][2*c.width : x.size] }

// leaf returns the positions of a leaf's words.
func (c *chart) leaf(x *item) (s, t int32) {
	at := unpack(c.extra(x)[0])
	return at.lo, at.hi
}

// place returns what has to be ordered of a daughter's target words.
func (c *chart) place(target span) span {
	if c.Discontinuous && !target.empty() {
		target.hi = target.lo + 1
	}
	return target
}

// overlap is a quick test that two items cover the same word, which most that fail do.
func (c *chart) overlap(a, d *item) bool {
	word := d.target.lo >> 6
	return c.keys[a.key+word]&c.keys[d.key+word] != 0
}

// blank begins an item that covers nothing.
func (c *chart) blank() { c.key, c.target = zeros(c.key, 2*c.width), span{} }

// from begins an item with the vectors of another.
func (c *chart) from(x *item) {
	c.key, c.target = append(c.key[:0], c.keys[x.key:][:2*c.width]...), x.target
}

// unite adds a cover and its marks to the item being made, and reports whether they fit.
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

// settle drops the marks of words whose partners are all in the span of the item being
// made. It reports false if one of those had still to be paired.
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

// addLeaf adds a pair of words, or a word that is NIL.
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

// addWords makes a leaf of the item being made.
func (c *chart) addWords(category, s, t int32) {
	if !c.tooLarge() {
		c.key = append(c.key, span{s, t}.pack())
		c.find(^category, s)
	}
}

// add ends the item being made, which may be in the chart already, with one more way to make it.
func (c *chart) add(state, start, left, right, choice int32) {
	if state < 0 && start == c.here && start != nowhere {
		return // It has been built nowhere.
	}
	x := &c.items[c.find(state, start)]
	c.edges = append(c.edges, edge{left, right, choice, x.edge})
	if x.edge = int32(len(c.edges) - 1); x.hasSource() {
		c.reached = c.here
	}
}

// find returns the item being made, and adds it if it is new.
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
