package strategy

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

// maxVertices is the most that a vertexSet holds.
const maxVertices = 64

// A vertexSet has bit v set if it holds vertex v.
type vertexSet uint64

func (s vertexSet) size() int   { return bits.OnesCount64(uint64(s)) }
func (s vertexSet) lowest() int { return bits.TrailingZeros64(uint64(s)) }

// An edgeSet has a bit for each edge. Edges come in two classes, each of one
// weight, so that weighing a set takes two population counts.
type edgeSet struct{ source, target uint64 }

func (e edgeSet) or(f edgeSet) edgeSet  { return edgeSet{e.source | f.source, e.target | f.target} }
func (e edgeSet) and(f edgeSet) edgeSet { return edgeSet{e.source & f.source, e.target & f.target} }
func (e edgeSet) xor(f edgeSet) edgeSet { return edgeSet{e.source ^ f.source, e.target ^ f.target} }
func (e edgeSet) meets(f edgeSet) bool  { return e.source&f.source|e.target&f.target != 0 }

// weights holds the weight of each class of edges.
type weights struct{ source, target int }

func (o Objective) weights() weights { return weights{o.weight(Source), o.weight(Target)} }

func (w weights) of(e edgeSet) int {
	return w.source*bits.OnesCount64(e.source) + w.target*bits.OnesCount64(e.target)
}

// A graph is a rule as the exact searches see it. It has a vertex for each
// nonterminal, a last one for all that is outside the rule, and an edge for
// each string position, between the two vertices that meet there.
//
// The cut of a set of vertices is the edges that leave it: the ends of its
// spans. The cut of a disjoint union is the exclusive or of its parts' cuts.
// A step loops over the positions in either part's cut, so its cost a+b+c is
// the weight of their inclusive or.
type graph struct {
	order    int // the number of vertices
	incident [maxVertices]edgeSet
	weights  weights

	// leastCut has, for each size up to half of the vertices, a lower bound on
	// the weight of the cut of a set of that size. Zero is always right, and
	// more lets a search skip more.
	leastCut [maxVertices/2 + 1]int

	// loose is set if parts may have to be combined that share no edge. Only such a
	// graph has loops, which are in no cut, but add to the first step of their vertex.
	loose bool
	loops [maxVertices]int
	twins []vertexSet
}

// init makes g the graph of p, whose rank must be from 1 to maxVertices-1.
// Vertex v is source position v+1. Each side is a cycle through all vertices.
func (g *graph) init(p perm.Perm, o Objective) {
	n := len(p)
	g.order, g.weights, g.loose, g.twins = n+1, o.weights(), false, g.twins[:0]
	for i, position := range p {
		g.incident[position-1] = edgeSet{3 << (position - 1), 3 << i}
	}
	g.incident[n] = edgeSet{1 | 1<<n, 1 | 1<<n}

	// A set is an arc of one of the cycles, or else has two spans on each.
	var cycles [2][2 * maxVertices]uint8 // twice around
	for i := range 2 * g.order {
		v := i % g.order
		cycles[Source][i], cycles[Target][i] = uint8(v), uint8(v)
		if v < n {
			cycles[Target][i] = uint8(p[v] - 1)
		}
	}
	half := g.order / 2
	for size := range half + 1 {
		g.leastCut[size] = 4 * (g.weights.source + g.weights.target)
	}
	for side := range cycles {
		for start := range g.order {
			var cut edgeSet
			for i, v := range cycles[side][start : start+half] {
				cut = cut.xor(g.incident[v])
				g.leastCut[i+1] = min(g.leastCut[i+1], g.weights.of(cut))
			}
		}
	}
}

// loopsOf returns what a part adds to the cost of a step, beyond its cut.
func (g *graph) loopsOf(s vertexSet) int {
	if !g.loose || s&(s-1) != 0 {
		return 0
	}
	return g.loops[s.lowest()]
}

// outside returns the set of the outside vertex alone.
func (g *graph) outside() vertexSet { return 1 << (g.order - 1) }

// inside returns the set of all the nonterminals.
func (g *graph) inside() vertexSet { return g.outside() - 1 }

// appendSubset appends in postfix the strategy that builds a set of
// nonterminals, given one of the two parts of each set on the way. It recurses
// no deeper than the set is large.
func appendSubset(postfix []int32, set vertexSet, part func(vertexSet) vertexSet) []int32 {
	if set.size() == 1 {
		return append(postfix, int32(set.lowest()+1))
	}
	left := part(set)
	postfix = appendSubset(postfix, left, part)
	postfix = appendSubset(postfix, set^left, part)
	return append(postfix, combine)
}
