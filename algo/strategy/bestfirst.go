// Best-first search: Algorithm 4 of Huang, Zhang, Gildea and Knight (2009), exactly as printed. It
// is the baseline for the faster search in search.go, and uses none of the pruning there.
//
// The algorithm computes the same costs as Algorithm 3, but visits the sets of nonterminals
// cheapest first (Knuth 1977). Sets wait on an agenda. The cheapest set moves to the chart, and is
// combined with every set in the chart that it does not overlap. The search stops when it reaches
// the set of all nonterminals.
//
// Invariant: a set's cost is final when the set enters the chart, because no set is cheaper than
// its parts.
//
// Bound: only sets that cost at most the optimum k enter the chart. So the time is O(9^k n^2k),
// plus the time to allocate tables of size 2^n.

package strategy

import "github.com/rulefold/rulefold/algo/perm"

// MaxBestFirstRank is the highest rank that [BestFirst] accepts. The algorithm keeps a table of all
// subsets, which takes 130 MB at this rank.
const MaxBestFirstRank = 24

// BestFirst returns an optimal strategy for p by building subsets of its nonterminals, cheapest
// first. It is Algorithm 4 of the paper. The only possible error is [ErrTooLong], for a rank above
// [MaxBestFirstRank].
func BestFirst(p perm.Perm, o Objective) (Result, error) {
	if len(p) > MaxBestFirstRank {
		return Result{}, tooLong("best-first search", len(p), MaxBestFirstRank)
	}
	if len(p) < 2 {
		return stepless(len(p)), nil
	}
	var g graph
	g.init(p, o)

	type charted struct {
		set vertexSet
		cut edgeSet
	}
	var (
		all   = g.inside()
		best  = make([]int32, all+1) // 0 for a single nonterminal, or a set not yet built
		part  = make([]uint32, all+1)
		chart []charted
		work  int64

		// Costs are small integers, so the priority queue is one list for each cost. The greatest
		// possible cost is that of a step that loops over every string position.
		agenda = make([][]uint32, g.order*(g.weights.source+g.weights.target)+1)
	)
	for v := range p {
		agenda[0] = append(agenda[0], 1<<v)
	}
	for cost := int32(0); ; cost++ {
		for len(agenda[cost]) > 0 {
			b := charted{set: vertexSet(agenda[cost][0])}
			agenda[cost] = agenda[cost][1:]
			if best[b.set] < cost {
				continue // stale entry: the set is already in the chart at a lower cost
			}
			if b.set == all {
				postfix := appendSubset(nil, all, func(a vertexSet) vertexSet { return vertexSet(part[a]) })
				return Result{Strategy{postfix}, int(cost), true, work}, nil
			}
			for rest := b.set; rest != 0; rest &= rest - 1 {
				b.cut = b.cut.xor(g.incident[rest.lowest()])
			}
			for _, c := range chart {
				if b.set&c.set != 0 {
					continue
				}
				// c entered the chart before b, so it costs no more than b.
				a, compl := b.set|c.set, max(int32(g.weights.of(b.cut.or(c.cut))), cost)
				if best[a] == 0 || compl < best[a] {
					best[a], part[a] = compl, uint32(b.set)
					agenda[compl] = append(agenda[compl], uint32(a))
				}
			}
			work += int64(len(chart))
			chart = append(chart, b)
		}
	}
}
