// The heuristic that chooses among the best matchings, which Zhang and Gildea
// 2007 leave open: a greedy start that prefers links with few crossings.
//
// Two links cross exactly if source order and target order disagree on them.
// So a link that has i links before it in one order, j in the other and c in
// both crosses i + j - 2c. A tree of partial sums (Fenwick 1994) gives c.
//
// Invariant: the greedy start takes only tight links between free words, each
// an augmenting path of its own, so the matching stays the cheapest of its
// size. Bound: O(m log m) for m links.

package alignment

import (
	"math"
	"slices"
)

// A preference is an edge's crossings and then its index. Less is better.
type preference uint64

func prefer(crossings, edge int32) preference { return preference(crossings)<<32 | preference(edge) }

func (p preference) edge() int32 { return int32(p) }

// orderByCrossings gives each edge its preference.
func (m *matcher) orderByCrossings() {
	// The places of the edges so far. The tree is over whole chunks, so that
	// a sentence of up to 64 links never climbs it.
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
	// An edge that is the favorite of both its words would be taken whatever
	// came before it. Those are nearly all, and need no sorting.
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

// bothFree is 1 if neither word of e is matched, and otherwise 0.
func (m *matcher) bothFree(e edge) int32 {
	return count(m.sources[e.source].mate&m.targets[e.target].mate == free)
}
