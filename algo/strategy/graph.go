package strategy

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

const (
	maxVertices = 64     // the capacity of a vertexSet
	maxEdges    = 2 * 64 // the capacity of an edgeSet
)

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

	// ends lists the two vertices of each edge, for each class of edge.
	ends [2][][2]uint8
	// cycles lists the vertices of a synchronous rule in their order on each Side.
	cycles [2][maxVertices]uint8
	cutBounds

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
		v := uint8(position - 1)
		g.incident[v] = edgeSet{3 << v, 3 << i}
		g.cycles[Source][i], g.cycles[Target][i] = uint8(i), v
	}
	g.incident[n] = edgeSet{1 | 1<<n, 1 | 1<<n}
	for side := range g.cycles {
		g.cycles[side][n] = uint8(n)
		ends, before := resize(g.ends[side], g.order), uint8(n)
		for i, v := range g.cycles[side][:g.order] {
			ends[i], before = [2]uint8{before, v}, v
		}
		g.ends[side] = ends
	}
	g.boundByOneArc()
}

// cut returns the edges that leave s.
func (g *graph) cut(s vertexSet) (cut edgeSet) {
	for ; s != 0; s &= s - 1 {
		cut = cut.xor(g.incident[s.lowest()])
	}
	return cut
}

// connected reports whether the edges inside s connect all its vertices.
func (g *graph) connected(s vertexSet) bool {
	reached, rest := g.incident[s.lowest()], s&(s-1)
	for before := s; rest != before; {
		before = rest
		for left := rest; left != 0; left &= left - 1 {
			if edges := g.incident[left.lowest()]; reached.and(edges) != (edgeSet{}) {
				reached, rest = reached.or(edges), rest^left&-left
			}
		}
	}
	return rest == 0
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

// all returns the set of all the vertices.
func (g *graph) all() vertexSet { return g.inside() | g.outside() }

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
