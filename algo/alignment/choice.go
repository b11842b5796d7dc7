// A test of whether the best matching is unique. It uses complementary slackness: the prices that
// prove one matching to be best (Kuhn 1955) also characterize all the other best matchings. See
// match.go for the terms price, level, tight and free.
//
// Every best matching uses only tight links. The only words that it leaves free are source words of
// price 0 and target words whose price is the level. So any other best matching differs from the
// current one in two possible ways:
//
//   - by alternating cycles of tight links, or
//   - by alternating paths of tight links that match a free word and release another word with the
//     same side and price.
//
// To find both, build a directed graph on the target words. Draw an arc from t to u if t has a
// tight link to the source word that is matched to u. Add one extra vertex for each side, which
// closes the alternating paths into cycles. No cycle passes through both extra vertices, since it
// would then contain an augmenting path. A target word can be matched differently if and only if it
// lies on a cycle, which the strongly connected components reveal (Tarjan 1972).
//
// Invariant: a vertex stays on the stack for as long as it can reach an earlier vertex on the
// stack.
//
// Bound: each arc is followed once, so the time is O(m) for m links.

package alignment

import (
	"math"
	"slices"
)

// The marks of a vertex whose component is complete. Both are greater than any stack position.
const (
	onCycle = math.MaxInt32 - iota
	onNoCycle
)

// choice reports whether another matching is as good as the current matching.
func (m *matcher) choice() bool {
	return m.size < len(m.edges) && slices.Contains(m.findCycles(), onCycle)
}

// findCycles returns the mark of each target word: onCycle or onNoCycle.
func (m *matcher) findCycles() []int32 {
	m.marks, m.queue = filled(m.marks, len(m.targets)+2, 0), m.queue[:0]
	for t := range int32(len(m.targets)) {
		if m.marks[t] == 0 {
			m.connect(t)
		}
	}
	return m.marks[:len(m.targets)]
}

// connect runs Tarjan's depth-first search from the unvisited vertex v, with m.queue as the stack.
// Until the component of v is complete, the mark of v is the lowest stack position, counted from 1,
// that v is known to reach.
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
