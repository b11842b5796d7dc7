// Bounds on the cost of a production, for where the search stops or need not start.

package strategy

import (
	"math"
	"slices"
)

// eachNeighbor calls visit with each part that shares boundaries with a,
// and their number. Shared is scratch space, all zero, with room for every part.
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

// step returns the cost of combining two parts.
func (p part) step(q part, boundaries int) Cost {
	spans := p.spans + q.spans - boundaries
	return Cost{spans, p.fanOut + q.fanOut + spans}
}

// lowerBound returns a cost that no strategy for a production of rank 3 or more
// is below, in either measure. Some step has to combine two children, and the step
// that takes a child, or makes the left-hand side, visits all its boundaries.
func (m *merger) lowerBound(y Yield, rank int) Cost {
	m.init(y, rank)
	m.names = resize(m.names, rank+1)
	clear(m.names)
	outside := 0 // spans of all the children together
	for i, child := range y {
		outside += bit(child != 0 && y.at(i-1) == 0)
	}
	lower, first := Cost{y.FanOut(), y.FanOut() + outside}, Cost{math.MaxInt, math.MaxInt}
	lightest := part{spans: len(y), fanOut: len(y)} // no heavier than any child so far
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

// greedy returns the strategy that always combines the two neighbors whose result
// has the fewest spans. It takes time O(n^2).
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
