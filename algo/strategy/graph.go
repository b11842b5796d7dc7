package strategy

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

// maxVertices is the capacity of a vertexSet.
const maxVertices = 64

// A vertexSet is a bit set of vertices: bit v is set if the set contains vertex v.
type vertexSet uint64

func (s vertexSet) size() int   { return bits.OnesCount64(uint64(s)) }
func (s vertexSet) lowest() int { return bits.TrailingZeros64(uint64(s)) }

// An edgeSet is a bit set of edges. There are two classes of edge, source and target, and all the
// edges of a class have the same weight. So the weight of a set takes two population counts. (The
// graph of an LCFRS production uses the two words as one set of 128 edges of weight 1.)
type edgeSet struct{ source, target uint64 }

func (e edgeSet) or(f edgeSet) edgeSet  { return edgeSet{e.source | f.source, e.target | f.target} }
func (e edgeSet) and(f edgeSet) edgeSet { return edgeSet{e.source & f.source, e.target & f.target} }
func (e edgeSet) xor(f edgeSet) edgeSet { return edgeSet{e.source ^ f.source, e.target ^ f.target} }
func (e edgeSet) meets(f edgeSet) bool  { return e.source&f.source|e.target&f.target != 0 }

// weights contains the weight of each class of edge.
type weights struct{ source, target int }

func (o Objective) weights() weights { return weights{o.weight(Source), o.weight(Target)} }

func (w weights) of(e edgeSet) int {
	return w.source*bits.OnesCount64(e.source) + w.target*bits.OnesCount64(e.target)
}

// A graph represents a rule for the exact searches. It has one vertex for each nonterminal, and a
// last vertex, called outside, for everything around the rule. It has one edge for each string
// position on each side, which joins the two vertices that meet at that position. For example, the
// edges of (2,4,1,3) form two cycles:
//
//	source: outside - 1 - 2 - 3 - 4 - outside
//	target: outside - 2 - 4 - 1 - 3 - outside
//
// The cut of a set of vertices is the set of edges that leave it. These edges are the ends of the
// set's spans, so the weighted spans are half the weight of the cut. The cut of a disjoint union is
// the exclusive or of the two cuts. A step loops over the positions in the cut of either part, so
// its cost a+b+c is the weight of the inclusive or of the two cuts.
type graph struct {
	order    int // the number of vertices
	incident [maxVertices]edgeSet
	weights  weights

	// leastCut[k] is a lower bound on the weight of the cut of any set of k vertices, for k up to
	// half the order. Zero is always a valid bound, but a higher bound lets the search skip more
	// pairs.
	leastCut [maxVertices/2 + 1]int

	// loose is set if an optimal strategy may have to combine parts that share no edge, as in the
	// graph of an LCFRS production.
	loose bool
	// loops[v] counts the edges from v to itself, which only a loose graph has. A loop is in no
	// cut, but adds to the cost of the first step that uses v.
	loops [maxVertices]int
	// twins lists the classes of interchangeable vertices. See twins.go.
	twins []vertexSet
}

// init sets g to the graph of p, whose rank must be from 1 to maxVertices-1. Vertex v represents
// source position v+1.
func (g *graph) init(p perm.Perm, o Objective) {
	n := len(p)
	g.order, g.weights, g.loose, g.twins = n+1, o.weights(), false, g.twins[:0]
	for i, position := range p {
		g.incident[position-1] = edgeSet{3 << (position - 1), 3 << i}
	}
	g.incident[n] = edgeSet{1 | 1<<n, 1 | 1<<n}

	// Compute leastCut. A set is either an arc of one of the two cycles, or has at least two spans
	// on each side. So it is enough to check the arcs.
	var cycles [2][2 * maxVertices]uint8 // each cycle is listed twice, so that arcs can wrap around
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

// loopsOf returns what the loops of part s add to the cost of a step. That is 0 unless s is a
// single vertex.
func (g *graph) loopsOf(s vertexSet) int {
	if !g.loose || s&(s-1) != 0 {
		return 0
	}
	return g.loops[s.lowest()]
}

// outside returns the set that contains only the outside vertex.
func (g *graph) outside() vertexSet { return 1 << (g.order - 1) }

// inside returns the set of all the nonterminals.
func (g *graph) inside() vertexSet { return g.outside() - 1 }

// appendSubset appends to postfix the strategy that builds set. The function part must return one
// of the two parts from which a given set is built. The depth of the recursion is at most the size
// of set.
func appendSubset(postfix []int32, set vertexSet, part func(vertexSet) vertexSet) []int32 {
	if set.size() == 1 {
		return append(postfix, int32(set.lowest()+1))
	}
	left := part(set)
	postfix = appendSubset(postfix, left, part)
	postfix = appendSubset(postfix, set^left, part)
	return append(postfix, combine)
}
