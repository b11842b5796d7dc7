// Exhaustive search: Algorithm 3 of Huang, Zhang, Gildea and Knight (2009).
//
// Combining two parts at a time is never worse than combining more (their Theorem 3). So the best
// way to build a set of nonterminals is found by trying every split of the set into two parts. For
// example, {1,2,3} can be built from {1,2} and {3}, from {1,3} and {2}, or from {1} and {2,3}.
//
// Invariant: when a set is processed, the costs of all its proper subsets are final. The paper
// ensures this by ordering the sets by size. This code takes them in the numerical order of their
// bit masks, which has the same effect.
//
// Bound: in any split, each nonterminal is in the first part, in the second, or in neither. So the
// time is O(3^n). The space is O(2^n).

package strategy

import (
	"math"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxExhaustiveRank is the highest rank that [Exhaustive] accepts. A rule of this rank has 1.7
// billion splits, which take several seconds. Each further rank would triple the time.
const MaxExhaustiveRank = 20

// Exhaustive returns an optimal strategy for p by trying every split of every subset of its
// nonterminals. It is Algorithm 3 of the paper, and takes O(3^n) time. The only possible error is
// [ErrTooLong], for a rank above [MaxExhaustiveRank].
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
		// To visit each split only once, always put the lowest member of a in b.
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
