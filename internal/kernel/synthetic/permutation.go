package synthetic

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// The three kinds of permutation. The kind is drawn first, and each is built
// so that it cannot turn out to be another, which makes the shares exact.
const (
	monotone  = iota
	reordered // binarizable, but not monotone
	nonBinarizable
)

const (
	maxRank       = 30 // of Permutation
	maxSimpleRank = 16 // of the simple node within one

	// A rule's nonterminals mostly keep their order: one choice of direction in
	// this many is inverted.
	invertedOneIn = 8
)

// million scales the weights below, so that their tails do not round to 0.
const million = 1_000_000

var (
	// 86.8% are monotone and 99.7% binarizable (Huang et al., section 5.1).
	kinds = weighted(868, 129, 3)

	// By rank. Most GHKM rules have three nonterminals or fewer.
	monotoneRanks = weighted(170*million, 290*million, 300*million, 150*million,
		55*million, 22*million, 8*million).withTail(50, maxRank)

	// By how many nonterminals a rule has beyond its core. The second tail falls
	// a little slower, so that the share of non-binarizable rules climbs with
	// the rank, yet stays under the 25% of the paper's Figure 12.
	reorderedGrowth      = weighted(450*million, 270*million, 140*million, 70*million, 35*million).withTail(60, maxRank-3)
	nonBinarizableGrowth = weighted(240*million, 260*million, 190*million, 120*million).withTail(62, maxRank-4)

	// By the rank of the simple node. In the paper's Table 4, 98% of the
	// non-binarizable rules cost no more than (2,4,1,3) under any objective,
	// and one in a thousand costs more to parse. Here that many have a node of
	// rank 8 or more.
	simpleRanks = weighted(0, 0, 0, 0, 965_000, 27_000, 5_000, 2_000, 340).withTail(67, maxSimpleRank)
)

// reorderedCores are the shortest permutations that are not monotone.
var reorderedCores = []perm.Perm{{1, 3, 2}, {2, 1, 3}, {2, 3, 1}, {3, 1, 2}}

// Permutation returns the permutation of a typical rule, of rank 30 at most.
// It is monotone with probability 0.868, and binarizable with probability
// 0.997. Otherwise it has one simple node, nearly always a small one, among
// blocks that are mostly monotone.
func (g *Generator) Permutation() perm.Perm {
	r := &g.order
	switch r.draw(kinds) {
	case monotone:
		g.ascending(r.draw(monotoneRanks))
		if len(g.p) > 1 && r.oneIn(invertedOneIn) {
			slices.Reverse(g.p)
		}
	case reordered:
		g.p = append(g.p[:0], reorderedCores[r.below(len(reorderedCores))]...)
		g.grow(r.draw(reorderedGrowth))
	case nonBinarizable:
		g.Simple(r.draw(simpleRanks))
		g.grow(min(r.draw(nonBinarizableGrowth), maxRank-len(g.p)))
	}
	return g.p
}

// Uniform returns a permutation of the given rank, each equally likely.
// It panics if the rank is negative.
func (g *Generator) Uniform(rank int) perm.Perm {
	g.ascending(rank)
	for i := rank - 1; i > 0; i-- {
		j := g.order.below(i + 1)
		g.p[i], g.p[j] = g.p[j], g.p[i]
	}
	return g.p
}

// Simple returns a simple permutation of the given rank, each equally likely:
// one whose tree is a single node. It panics if the rank is below 4.
//
// It draws until it finds one. That takes 20 draws on average at rank 5, the
// worst, and tends to e², so the expected time is linear in the rank.
func (g *Generator) Simple(rank int) perm.Perm {
	if rank < 4 {
		panic(fmt.Sprintf("synthetic: no simple permutation has rank %d", rank))
	}
	for {
		if p := g.Uniform(rank); g.factorizer.Factor(p).BranchingFactor() == rank {
			return p
		}
	}
}

func (g *Generator) ascending(rank int) {
	g.p = slices.Grow(g.p[:0], rank)[:rank]
	for i := range g.p {
		g.p[i] = int32(i + 1)
	}
}

// grow adds n numbers to g.p. Each becomes the sibling of a leaf or of the
// root, under a new straight or inverted node. So no simple node comes or
// goes, and what was not monotone stays so.
func (g *Generator) grow(n int) {
	r := &g.order
	for range n {
		// The sibling is g.p[first:end], with the numbers from lo to hi.
		first, end := 0, len(g.p)
		lo, hi := int32(1), int32(len(g.p))
		if i := r.below(len(g.p) + 2); i < len(g.p) {
			first, end, lo, hi = i, i+1, g.p[i], g.p[i]
		}
		after := r.oneIn(2)
		at, v := first, lo
		if after {
			at = end
		}
		if inverted := r.oneIn(invertedOneIn); after != inverted {
			v = hi + 1
		}
		for i, w := range g.p {
			if w >= v {
				g.p[i]++
			}
		}
		g.p = slices.Insert(g.p, at, v)
	}
}
