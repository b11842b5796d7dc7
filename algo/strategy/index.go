// An index that finds the partners of a set among the items of one size.
//
// Two sets can be combined only if they do not overlap and share enough edges: the heavier their
// cuts, the more edges they must share to stay within the threshold. Few pairs qualify, so the
// index tests a block of 64 candidates at once. A block has one word for each vertex and for each
// edge. Bit j of a word tells whether item j contains that vertex, or has that edge in its cut.
//
// The words of a set's vertices mark the candidates that overlap it. The words of the edges in its
// cut are added up in parallel, with one word for each binary digit of the count. The count stops at
// four, because few candidates share that many edges by chance.
//
// Bound: testing a block takes time linear in the size of the set and of its cut.

package strategy

import "math/bits"

// blockSize is the number of items in a block.
const blockSize = 64

// A block is the index of up to blockSize consecutive items.
type block struct {
	vertices [maxVertices]uint64
	edges    [2][maxEdges/2 + 1]uint64 // for each class of edge; the last word is always 0

	start counter // the count from which an item reaches four when it meets its quota
}

// A counter counts from zero to four for each item of a block. The ones and twos of an item are
// meaningless once its count has reached four.
type counter struct{ ones, twos, fours uint64 }

// add adds the words for the given edges, two at a time.
func (c counter) add(words *[maxEdges/2 + 1]uint64, edges uint64) counter {
	for edges != 0 {
		rest := edges & (edges - 1)
		x, y := words[bits.TrailingZeros64(edges)], words[bits.TrailingZeros64(rest)]
		carry := x&y | c.ones&(x^y)
		c, edges = counter{c.ones ^ x ^ y, c.twos | carry, c.fours | c.twos&carry}, rest&(rest-1)
	}
	return c
}

// A quota says how many edges each item in a list needs to share with a set. The first quota[k]
// items need at most k edges, and the others need more.
type quota [4]int

// init sets b to the index of the given items of g.
func (b *block) init(g *graph, items []item) {
	clear(b.vertices[:g.order])
	for j := range items {
		for set := items[j].set; set != 0; set &= set - 1 {
			b.vertices[set.lowest()] |= 1 << (j % blockSize)
		}
	}
	for class, ends := range g.ends {
		for e, ends := range ends {
			b.edges[class][e] = b.vertices[ends[0]] ^ b.vertices[ends[1]]
		}
	}
}

// require applies q to b, whose first item has the given index in the list that q describes.
func (b *block) require(q *quota, first int) {
	needs := func(k int) uint64 { return 1<<uint(max(q[k]-first, 0)) - 1 } // at most k edges
	b.start = counter{needs(1) | needs(3)&^needs(2), needs(2), needs(0)}
}

// partners returns the items of b that do not overlap a and that share enough edges with it. Four
// edges are always enough.
func (b *block) partners(a *item) uint64 {
	partners := b.start.add(&b.edges[Source], a.cut.source).add(&b.edges[Target], a.cut.target).fours
	for set := a.set; set != 0; set &= set - 1 {
		partners &^= b.vertices[set.lowest()]
	}
	return partners
}
