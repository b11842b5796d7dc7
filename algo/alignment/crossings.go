// The heuristic that chooses among the best matchings. Zhang and Gildea (2007) do not say which
// matching to use. This code starts the matching greedily, preferring the links that cross the
// fewest other links.
//
// Two links cross if and only if source order and target order disagree about which comes first.
// Suppose that a link has i links before it in target order, j links before it in source order, and
// c links before it in both. Then it crosses i + j - 2c links. A tree of partial sums (Fenwick
// 1994) computes c.
//
// Invariant: the greedy start takes only tight links between free words (see match.go). Each such
// link is an augmenting path by itself, so the matching remains the cheapest of its size.
//
// Bound: O(m log m) for m links.

package alignment

import (
	"math"
	"slices"
)

// A preference packs an edge's number of crossings and its index, so that the edges to take first
// have the smallest values.
type preference uint64

func prefer(crossings, edge int32) preference { return preference(crossings)<<32 | preference(edge) }

func (p preference) edge() int32 { return int32(p) }

// orderByCrossings stores the preference of each edge in m.order.
func (m *matcher) orderByCrossings() {
	// passed is the set of source-order indexes of the edges visited so far. The Fenwick tree is
	// built over whole chunks, so a sentence with at most 64 links never has to climb it.
	passed := filled(m.passed, len(m.edges)>>6+1, chunk{})
	order := resize(m.order, len(m.edges))
	for i, e := range m.edges {
		home := int(e.place >> 6)
		both := passed[home].below(e.place)
		passed[home].members |= 1 << (e.place & 63)
		for c := home; c > 0; c &= c - 1 {
			both += passed[c].count
		}
		for c := home + 1; c < len(passed); c += c & -c {
			passed[c].count++
		}
		order[i] = prefer(int32(i)+e.place-2*both, int32(i))
	}
	m.passed, m.order = passed, order
}

// takeGreedily matches tight edges between free words, in order of preference.
func (m *matcher) takeGreedily() {
	// An edge that is the favorite of both its words is taken regardless of the other edges. That
	// covers nearly all edges, so take those first, and sort only the rest.
	open := resize(m.open, len(m.edges))
	m.open = open
	var n int32
	for i, e := range m.edges {
		m.sources[e.source].favorite, m.targets[e.target].favorite = math.MaxUint64, math.MaxUint64
		open[n] = m.order[i]
		n += count(e.cost == m.level) & m.bothFree(e)
	}
	open = open[:n]
	for _, p := range open {
		e := m.edges[p.edge()]
		s, t := &m.sources[e.source], &m.targets[e.target]
		s.favorite, t.favorite = min(s.favorite, p), min(t.favorite, p)
	}
	for _, p := range open {
		e := m.edges[p.edge()]
		s, t := &m.sources[e.source], &m.targets[e.target]
		if s.favorite == p && t.favorite == p {
			m.take(p.edge())
			m.size++
		}
	}

	n = 0
	for _, p := range open {
		open[n] = p
		n += m.bothFree(m.edges[p.edge()])
	}
	slices.Sort(open[:n])
	for _, p := range open[:n] {
		if m.bothFree(m.edges[p.edge()]) == 1 {
			m.take(p.edge())
			m.size++
		}
	}
}

// bothFree returns 1 if neither word of e is matched, and 0 otherwise.
func (m *matcher) bothFree(e edge) int32 {
	return count(m.sources[e.source].mate&m.targets[e.target].mate == free)
}
