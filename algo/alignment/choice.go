// Whether the best matching is the only one, by complementary slackness: the
// prices that prove one matching best (Kuhn 1955) describe all the others.
//
// Every best matching has only tight links, and leaves free only source words
// of price 0 and target words at the level. So it differs from the one at hand
// by tight alternating cycles, and by tight alternating paths that match a
// free word and release one of the same side and price.
//
// The idea is to draw an arc from a target word to each one whose source word
// it could take, and to close the paths into cycles through one extra vertex
// for each side. No cycle passes both, since it would hold an augmenting path.
// A target word has a choice exactly if it is on a cycle of this graph, which the
// strongly connected components show (Tarjan 1972).
//
// Invariant: a vertex stays on the stack for as long as it can reach an earlier
// one there. Bound: each arc is followed once, which gives O(m).

package alignment

import (
	"math"
	"slices"
)

// The marks of the vertices whose components are complete. They exceed any place on the stack.
const (
	onCycle = math.MaxInt32 - iota
	onNoCycle
)

// choice reports whether there is another matching as good as m's.
func (m *matcher) choice() bool {
	return m.size < len(m.edges) && slices.Contains(m.findCycles(), onCycle)
}

// findCycles returns the mark of each target word.
func (m *matcher) findCycles() []int32 {
	m.marks, m.queue = filled(m.marks, len(m.targets)+2, 0), m.queue[:0]
	for t := range int32(len(m.targets)) {
		if m.marks[t] == 0 {
			m.connect(t)
		}
	}
	return m.marks[:len(m.targets)]
}

// connect searches from a new vertex. Until its component is complete, its mark is the
// earliest place on the stack, from 1, that it is known to reach.
func (m *matcher) connect(v int32) {
	m.queue = append(m.queue, v)
	place := int32(len(m.queue))
	m.marks[v] = place
	m.arcs(v, func(w int32) {
		if m.marks[w] == 0 {
			m.connect(w)
		}
		m.marks[v] = min(m.marks[v], m.marks[w])
	})
	if m.marks[v] == place {
		component := m.queue[place-1:]
		for _, w := range component {
			m.marks[w] = onNoCycle + count(len(component) > 1)
		}
		m.queue = m.queue[:place-1]
	}
}

// arcs calls visit with the head of each arc that leaves vertex v.
func (m *matcher) arcs(v int32, visit func(int32)) {
	freeTargets, freeSources := int32(len(m.targets)), int32(len(m.targets)+1)
	switch v {
	case freeTargets:
		for t, w := range m.targets {
			if w.mate == free {
				visit(int32(t))
			}
		}
	case freeSources:
		for s, w := range m.sources {
			if w.mate != free && w.price == 0 {
				visit(m.partner(int32(s)))
			}
		}
	default:
		t := m.targets[v]
		if t.mate != free && t.price == m.level {
			visit(freeTargets)
		}
		edges, first := m.from(v)
		for i, e := range edges {
			switch {
			case first+int32(i) == t.mate || m.slack(e) != 0:
			case m.sources[e.source].mate == free:
				visit(freeSources)
			default:
				visit(m.partner(e.source))
			}
		}
	}
}
