package synthetic

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// The three kinds of permutation. The kind is drawn first, and each kind is constructed so that it
// cannot accidentally be of another kind. This makes their probabilities exact.
const (
	monotone  = iota
	reordered // binarizable, but not monotone
	nonBinarizable
)

const (
	maxRank       = 30 // the largest rank that Permutation returns
	maxSimpleRank = 16 // the largest rank of a simple node in such a permutation

	// The nonterminals of a rule mostly keep their order: only one node in invertedOneIn is
	// inverted.
	invertedOneIn = 8
)

// million scales the weights below, so that their tails do not round to 0.
const million = 1_000_000

var (
	// 86.8% are monotone and 99.7% are binarizable (Huang et al. 2009, section 5.1).
	kinds = weighted(868, 129, 3)

	// The rank of a monotone rule. Most GHKM rules have at most three nonterminals.
	monotoneRanks = weighted(170*million, 290*million, 300*million, 150*million,
		55*million, 22*million, 8*million).withTail(50, maxRank)

	// The number of nonterminals that are added to a rule's core, which is the small permutation
	// that determines its kind. The tail for non-binarizable rules decays a little more slowly. The
	// proportion of non-binarizable rules thus grows with the rank, but stays below the 25% shown
	// in Figure 12 of the paper.
	reorderedGrowth      = weighted(450*million, 270*million, 140*million, 70*million, 35*million).withTail(60, maxRank-3)
	nonBinarizableGrowth = weighted(240*million, 260*million, 190*million, 120*million).withTail(62, maxRank-4)

	// The rank of the simple node of a non-binarizable rule. In Table 4 of the paper, 98% of the
	// non-binarizable rules cost no more than (2,4,1,3) under any objective, and one in a thousand
	// costs more to parse. Accordingly, one in a thousand here has a node of rank 8 or more.
	simpleRanks = weighted(0, 0, 0, 0, 965_000, 27_000, 5_000, 2_000, 340).withTail(67, maxSimpleRank)
)

// reorderedCores are the shortest permutations that are not monotone.
var reorderedCores = []perm.Perm{{1, 3, 2}, {2, 1, 3}, {2, 3, 1}, {3, 1, 2}}

// Permutation returns the permutation of a typical rule, with a rank of at most 30. It is monotone
// with probability 0.868 and binarizable with probability 0.997. A non-binarizable result has
// exactly one simple node, which is nearly always small, and the blocks around that node are mostly
// monotone.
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

// Uniform returns a uniformly random permutation of the given rank. It panics if the rank is
// negative.
func (g *Generator) Uniform(rank int) perm.Perm {
	g.ascending(rank)
	for i := rank - 1; i > 0; i-- {
		j := g.order.below(i + 1)
		g.p[i], g.p[j] = g.p[j], g.p[i]
	}
	return g.p
}

// Simple returns a uniformly random simple permutation of the given rank, that is, a permutation
// whose tree is a single node. It panics if the rank is less than 4.
//
// It uses rejection sampling. The expected number of draws is 20 at rank 5, the worst case, and
// tends to e² as the rank grows, so the expected time is linear in the rank.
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

// grow inserts n numbers into g.p. Each new number becomes the sibling of a leaf or of the root,
// under a new straight or inverted node. So no simple node is added or removed, and a permutation
// that was not monotone does not become monotone.
func (g *Generator) grow(n int) {
	r := &g.order
	for range n {
		// The sibling is g.p[first:end], which contains the numbers from lo to hi.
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
