// Algorithm 4 of Huang, Zhang, Gildea and Knight (2009), as printed: it is
// the baseline for the search in search.go, and has none of that one's cuts.
//
// It is Algorithm 3 in the order of Knuth (1977). Sets of nonterminals wait
// on an agenda; the cheapest moves to the chart and is combined with every
// set there that it does not overlap. No set is cheaper than its parts, hence
// the invariant: a set's cost is final when it enters the chart. Only sets
// within the optimal cost k get there, so after tables of size 2^n are laid
// out the time is O(9^k n^2k).

package strategy

import "github.com/rulefold/rulefold/algo/perm"

// MaxBestFirstRank is the longest rule that [BestFirst] takes. The algorithm
// keeps a table of all subsets, which at this rank fills 130 MB.
const MaxBestFirstRank = 24

// BestFirst returns an optimal strategy for p by building subsets of its
// nonterminals, cheapest first. It fails, with [ErrTooLong], only past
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

		// Costs are small numbers, so the priority queue is a list for each.
		// No step loops over more than all of the string positions.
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
				continue // improved since it was pushed, and charted then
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
				// Being charted earlier, c is no dearer than b.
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
