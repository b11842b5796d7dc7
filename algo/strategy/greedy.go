// Lower and upper bounds on the cost of a production. If the cost of a known strategy equals the
// lower bound, no search is needed. If the search gives up, the greedy strategy is the fallback.

package strategy

import (
	"math"
	"slices"
)

// eachNeighbor calls visit for each part b that is adjacent to part a, with the number of
// boundaries between the two. The scratch space shared must have a zero entry for every part, and
// is all zero again on return.
func (m *merger) eachNeighbor(a int32, shared []int32, visit func(b int32, boundaries int)) {
	for pass := range 2 {
		for i := m.parts[a].first; i >= 0; i = m.next[i] {
			for _, b := range [...]int32{m.owner.at(int(i) - 1), m.owner.at(int(i) + 1)} {
				switch {
				case b == a:
				case pass == 0:
					shared[b]++
				case shared[b] > 0:
					visit(b, int(shared[b]))
					shared[b] = 0
				}
			}
		}
	}
}

// step returns the cost of combining p and q, which meet at the given number of boundaries.
func (p part) step(q part, boundaries int) Cost {
	spans := p.spans + q.spans - boundaries
	return Cost{spans, p.fanOut + q.fanOut + spans}
}

// lowerBound returns a lower bound on each measure, for a production of rank 3 or more. It uses two
// facts. Some step must combine two single children. And the step that uses a child, or that builds
// the left-hand side, must loop over all the boundaries of that nonterminal.
func (m *merger) lowerBound(y Yield, rank int) Cost {
	m.init(y, rank)
	m.names = resize(m.names, rank+1)
	clear(m.names)
	outside := 0 // the number of spans that all the children cover together
	for i, child := range y {
		outside += bit(child != 0 && y.at(i-1) == 0)
	}
	lower, first := Cost{y.FanOut(), y.FanOut() + outside}, Cost{math.MaxInt, math.MaxInt}
	lightest := part{spans: len(y), fanOut: len(y)} // the least spans and fan-out of any child so far
	for a := int32(1); int(a) <= rank; a++ {
		p := m.parts[a]
		consider := func(c Cost) { first = Cost{min(first.FanOut, c.FanOut), min(first.Complexity, c.Complexity)} }
		consider(p.step(lightest, 0))
		m.eachNeighbor(a, m.names, func(b int32, boundaries int) {
			if b != 0 {
				consider(p.step(m.parts[b], boundaries))
			}
		})
		lightest.spans, lightest.fanOut = min(lightest.spans, p.spans), min(lightest.fanOut, p.fanOut)
		lower.Complexity = max(lower.Complexity, p.fanOut+p.spans)
	}
	return Cost{max(lower.FanOut, first.FanOut), max(lower.Complexity, first.Complexity)}
}

// leastComplexity returns a lower bound on the complexity of the strategies with fan-out f, given
// that no strategy has a lower fan-out. The bound is 2f+2 if f is at least 3 and exceeds the fan-out
// of the left-hand side and the spans of every child. Otherwise it is 0.
//
// To see why, view a strategy of fan-out f as an unrooted tree (see search.go), and call a branch
// heavy if its cut has 2f edges. Suppose that no step costs more than 2f+1, so that the three cuts
// of a step have at most 4f+2 edges in total. Then every heavy branch can be removed:
//
//   - If two heavy branches meet, the third part has one edge to each side. Follow one of those
//     edges to a part at the end of the run of heavy branches, and join the third part there
//     instead. That leaves the weight of every cut as it was, and turns the run into one branch.
//   - A lone heavy branch pairs off four parts, whose cuts have at most 4f+4 edges in total. So do
//     the cuts of the three ways to pair them off. One of the other two ways therefore has a cut of
//     at most f+2 edges, which is less than 2f.
//
// The result would be a strategy with a fan-out below f.
func (m *merger) leastComplexity(y Yield, rank, f int) int {
	if f < 3 || f <= y.FanOut() {
		return 0
	}
	m.init(y, rank)
	if slices.ContainsFunc(m.parts[1:], func(p part) bool { return p.spans >= f }) {
		return 0
	}
	return 2*f + 2
}

// greedy returns the strategy that always combines the two adjacent parts whose union has the
// fewest spans. It takes O(n^2) time.
func (m *merger) greedy(y Yield, rank int) Strategy {
	m.init(y, rank)
	shared, built := make([]int32, rank+1), make([]Strategy, rank+1)
	var left []int32
	for child := 1; child <= rank; child++ {
		left, built[child] = append(left, int32(child)), Leaf(child)
	}
	for len(left) > 1 {
		a, b := left[0], left[1]
		best := m.parts[a].step(m.parts[b], 0)
		for _, p := range left {
			m.eachNeighbor(p, shared, func(q int32, boundaries int) {
				if c := m.parts[p].step(m.parts[q], boundaries); q != 0 && (Goal{}).prefers(c, best) {
					a, b, best = p, q, c
				}
			})
		}
		result := m.merge(a, b)
		built[result] = Join(built[a], built[b])
		left = slices.DeleteFunc(left, func(p int32) bool { return p == a+b-result })
	}
	return built[left[0]]
}
