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
// There is a choice exactly if this graph has a cycle.
//
// Invariant: a vertex is removed only when no arc enters it, so one on a cycle
// never is. Bound: each arc is counted once and removed once, which gives O(m).

package alignment

// choice reports whether there is another matching as good as m's.
func (m *matcher) choice() bool {
	if m.size == len(m.edges) {
		return false
	}
	vertices := len(m.targets) + 2
	indegree := filled(m.indegree, vertices, 0)
	queue := resize(m.queue, vertices)[:0]
	m.indegree, m.queue = indegree, queue
	for v := range int32(vertices) {
		m.arcs(v, func(w int32) { indegree[w]++ })
	}
	for v, n := range indegree {
		if n == 0 {
			queue = append(queue, int32(v))
		}
	}
	for head := 0; head < len(queue); head++ {
		m.arcs(queue[head], func(w int32) {
			if indegree[w]--; indegree[w] == 0 {
				queue = append(queue, w)
			}
		})
	}
	return len(queue) < vertices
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
