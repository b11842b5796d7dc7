// Algorithm 3 of Huang, Zhang, Gildea and Knight (2009).
//
// Combining two parts at a time is never worse than combining more (their
// Theorem 3), so the best way to build a set of nonterminals is the best of
// its splits in two. Sets are taken in numerical order, which keeps the
// invariant that the paper gets from ordering them by size: when a set is
// reached, the costs of all its proper subsets are final. A nonterminal is in
// one part, in the other or in neither, which bounds the time by O(3^n). The
// space is O(2^n).

package strategy

import (
	"math"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxExhaustiveRank is the longest rule that [Exhaustive] takes. Its 1.7
// billion splits last some seconds, and each further rank triples them.
const MaxExhaustiveRank = 20

// Exhaustive returns an optimal strategy for p by trying every split of every
// subset of its nonterminals, in time O(3^n). It fails, with [ErrTooLong],
// only past [MaxExhaustiveRank].
func Exhaustive(p perm.Perm, o Objective) (Result, error) {
	if len(p) > MaxExhaustiveRank {
		return Result{}, tooLong("exhaustive search", len(p), MaxExhaustiveRank)
	}
	if len(p) < 2 {
		return stepless(len(p)), nil
	}
	var g graph
	g.init(p, o)
	var (
		all   = g.inside()
		spans = make([]int32, all+1)
		best  = make([]int32, all+1)
		part  = make([]vertexSet, all+1)
		cut   edgeSet
		work  int64
	)
	for a := vertexSet(1); a <= all; a++ {
		for changed := a ^ (a - 1); changed != 0; changed &= changed - 1 {
			cut = cut.xor(g.incident[changed.lowest()])
		}
		spans[a] = int32(g.weights.of(cut) / 2)
		if a.size() == 1 {
			continue
		}
		// To see each split once, keep the lowest member out of c.
		rest := a & (a - 1)
		best[a] = math.MaxInt32
		for c := rest; c != 0; c = (c - 1) & rest {
			b := a ^ c
			if cost := max(spans[a]+spans[b]+spans[c], best[b], best[c]); cost < best[a] {
				best[a], part[a] = cost, b
			}
			work++
		}
	}
	postfix := appendSubset(nil, all, func(a vertexSet) vertexSet { return part[a] })
	return Result{Strategy{postfix}, int(best[all]), true, work}, nil
}
