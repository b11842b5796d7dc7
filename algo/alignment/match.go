// Maximum matching with the most sure links. Zhang and Gildea (2007, section 6) use a matching to
// turn an alignment into a permutation. This file finds one by the primal-dual method of Kuhn
// (1955), with the phases of Hopcroft and Karp (1973).
//
// A word is free if it is not matched. An augmenting path joins a free target word to a free source
// word, and alternates between unmatched and matched links. Exchanging the two kinds of link along
// the path makes the matching one link larger. For example, take the links a-x, a-y and b-x, of
// which only a-x is matched. Then y, a, x, b is an augmenting path, and it leads to the matching
// a-y, b-x.
//
// Let a sure link cost 0 and a possible link cost 1. The goal is then the cheapest of the largest
// matchings. The method gives each word a price, and defines the slack of a link as
//
//	cost - price of the target word + price of the source word
//
// A link is tight if its slack is 0. The matching grows only along augmenting paths of tight links.
// When there is no such path, the prices rise until there is one.
//
// Invariant: no slack is negative, and all matched links are tight. Free source words have price 0.
// Free target words have the highest price, which is called the level. It follows that the matching
// is always the cheapest of its size, and that each tight augmenting path adds the level to its
// cost.
//
// Bound: with n words and m links, the final cost is at most n. Every level after the first adds
// its value to the cost at least once, so there are O(√n) levels. Each level takes O(√n) phases of
// O(m) time. The total is O(mn), or O(m√n) if all links are sure, plus O(m log m) for the greedy
// start in crossings.go.

package alignment

import (
	"cmp"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Matching is a subset of an alignment's links in which no word occurs twice.
type Matching struct {
	Links []Link // in target order
	// Choice reports whether the alignment has another matching with the same number of links and
	// the same number of sure links.
	Choice bool
}

// Match returns a best matching of links: one that has the most links and, subject to that, the
// most sure links.
//
// If there are several best matchings, Match uses a heuristic to choose one with few crossings. It
// takes links greedily, sure links before possible links, starting with those that cross the fewest
// other links. Ties go to the earlier target word, and then to the earlier source word. Match gives
// up a link that it has taken only if that makes the matching larger. The result depends on the
// relative order of the words, but not on their exact indices or on the order of the links.
//
// For n words and m links, Match takes O(mn) time in the worst case, and close to O(m) on the
// alignments of real sentences.
func (a *Analyzer) Match(links []Link) Matching {
	keys := a.sorter.sort(links)
	m, choice := &a.matcher, false
	a.matched = a.matched[:0]
	for _, p := range a.cutter.cut(keys) {
		a.graph.build(keys[p.start:p.end])
		m.match(&a.graph)
		for _, t := range m.targets {
			if t.mate != free {
				a.matched = append(a.matched, keys[p.start+t.mate].link())
			}
		}
		choice = choice || m.choice()
	}
	return Matching{Links: a.matched, Choice: choice}
}

// AppendPermutation appends the permutation of m to dst and returns the extended slice. For each
// link in order, the permutation lists the 1-based position of its source word among the matched
// source words. For example, the links 0-0, 4-1, 1-2 give (1,3,2).
//
// AppendPermutation takes O(n log n) time, and allocates only if dst is too small.
func (m Matching) AppendPermutation(dst perm.Perm) perm.Perm {
	start := len(dst)
	for i := range m.Links {
		dst = append(dst, int32(i))
	}
	p := dst[start:]
	slices.SortFunc(p, func(i, j int32) int { return cmp.Compare(m.Links[i].Source, m.Links[j].Source) })
	// Now p is the inverse of the result, counted from 0. Invert it in place by reversing each
	// cycle. A negative sign marks the entries that are finished.
	for first := range p {
		for i, j := int32(first), p[first]; j >= 0 && p[j] >= 0; {
			next := p[j]
			p[j] = -(i + 1)
			i, j = j, next
		}
	}
	for i := range p {
		p[i] = -p[i]
	}
	return dst
}

// A matcher finds a best matching of a graph.
type matcher struct {
	*graph
	sources, targets []word
	size             int
	level            int32

	queue   []int32 // the target words that a search has still to visit
	buckets []int32 // for leastSlack: the latest entry at each distance
	entries []entry

	order  []preference // for takeGreedily
	open   []preference
	passed []chunk

	marks  []int32 // for findCycles
	places []int32 // for appendInverse
}

type word struct {
	mate  int32 // the index of the word's matched edge, or free
	price int32
	// distance is the distance of a source word from the free target words, or unreached. In
	// augment it is measured in links, and in raise it is the total slack.
	distance int32
	favorite preference // for takeGreedily: the word's most preferred edge to a free word
}

// An entry is an element of a linked list of source words. Each bucket is the head of one list.
type entry struct{ source, next int32 }

const (
	free      = -1
	none      = -1
	unreached = math.MaxInt32
)

// match finds a best matching of g, and stores it in the mate fields of the words.
func (m *matcher) match(g *graph) {
	m.graph, m.size, m.level = g, 0, 0
	m.sources = filled(m.sources, g.sourceWords(), word{mate: free})
	m.targets = filled(m.targets, g.targetWords(), word{mate: free})
	m.orderByCrossings()
	for {
		// Above level 1, no link joins two free words, so the greedy step would find nothing.
		if m.level <= 1 {
			m.takeGreedily()
		}
		for m.size < min(len(m.sources), len(m.targets)) {
			if !m.augment() {
				break
			}
		}
		if !g.possible || !m.raise() {
			return
		}
	}
}

// appendInverse appends to dst the inverse of the matching's permutation.
func (m *matcher) appendInverse(dst perm.Perm) perm.Perm {
	m.places = resize(m.places, len(m.targets))
	var n int32
	for t, w := range m.targets {
		n += count(w.mate != free)
		m.places[t] = n
	}
	for s, w := range m.sources {
		if w.mate != free {
			dst = append(dst, m.places[m.partner(int32(s))])
		}
	}
	return dst
}

func (m *matcher) slack(e edge) int32 {
	return e.cost - m.targets[e.target].price + m.sources[e.source].price
}

// take adds edge i to the matching. If its words were already matched, the caller must rematch
// their old partners.
func (m *matcher) take(i int32) {
	e := m.edges[i]
	m.sources[e.source].mate, m.targets[e.target].mate = i, i
}

// partner returns the target word to which a source word is matched.
func (m *matcher) partner(source int32) int32 { return m.edges[m.sources[source].mate].target }

// beginSearch marks every source word as unreached. It returns a queue that contains the free
// target words, and has capacity for all the other target words.
func (m *matcher) beginSearch() []int32 {
	for s := range m.sources {
		m.sources[s].distance = unreached
	}
	m.queue = resize(m.queue, len(m.targets))
	var n int32
	for t, w := range m.targets {
		m.queue[n] = int32(t)
		n += count(w.mate == free)
	}
	return m.queue[:n]
}

// augment runs one phase of Hopcroft and Karp's algorithm. It grows the matching along a maximal
// set of disjoint tight augmenting paths, each of which is a shortest path to its free source word.
// It reports whether it found any path.
func (m *matcher) augment() bool {
	queue := m.beginSearch()
	roots, found := len(queue), false
	for head, end, distance := 0, roots, int32(1); head < len(queue); head++ {
		if head == end {
			end, distance = len(queue), distance+1
		}
		edges, _ := m.from(queue[head])
		for _, e := range edges {
			s := &m.sources[e.source]
			if s.distance != unreached || m.slack(e) != 0 {
				continue
			}
			s.distance = distance
			if s.mate == free {
				found = true
			} else {
				queue = append(queue, m.partner(e.source))
			}
		}
	}
	if found {
		for _, t := range queue[:roots] {
			m.size += int(count(m.extend(t, 1)))
		}
	}
	return found
}

// extend tries to match target to a source word at the given distance. If that source word is
// already matched, extend recursively rematches its partner. No source word is tried twice in one
// phase.
func (m *matcher) extend(target, distance int32) bool {
	edges, first := m.from(target)
	for i, e := range edges {
		s := &m.sources[e.source]
		if s.distance != distance || m.slack(e) != 0 {
			continue
		}
		s.distance = unreached
		if s.mate == free || m.extend(m.partner(e.source), distance+1) {
			m.take(first + int32(i))
			return true
		}
	}
	return false
}

// raise increases the prices just enough to make some augmenting path tight. If there is no
// augmenting path at all, the matching is maximum, and raise reports false without changing a
// price.
func (m *matcher) raise() bool {
	rise := m.leastSlack()
	if rise == unreached {
		return false
	}
	m.level += rise
	for t := range m.targets {
		if m.targets[t].mate == free {
			m.targets[t].price = m.level
		}
	}
	for i, s := range m.sources {
		if s.distance < rise {
			m.sources[i].price += rise - s.distance
			m.targets[m.partner(int32(i))].price += rise - s.distance
		}
	}
	return true
}

// leastSlack returns the least total slack of any augmenting path, or unreached if there is no
// path. On return, every distance below the result is exact.
//
// It uses Dijkstra's algorithm with one bucket for each distance (Dial 1969). A path costs at most
// 1 for each target word, so no buckets are needed for greater distances.
func (m *matcher) leastSlack() int32 {
	m.buckets = filled(m.buckets, len(m.targets)+1, none)
	m.entries = resize(m.entries, len(m.edges))[:0]
	relax := func(target, distance int32) {
		edges, _ := m.from(target)
		for _, e := range edges {
			s, d := &m.sources[e.source], distance+m.slack(e)
			if d < s.distance && int(d) < len(m.buckets) {
				s.distance = d
				m.entries = append(m.entries, entry{e.source, m.buckets[d]})
				m.buckets[d] = int32(len(m.entries) - 1)
			}
		}
	}
	for _, t := range m.beginSearch() {
		relax(t, 0)
	}
	for d := range int32(len(m.buckets)) {
		for m.buckets[d] != none {
			top := m.entries[m.buckets[d]]
			m.buckets[d] = top.next
			switch s := m.sources[top.source]; {
			case s.distance < d: // stale entry: the word was settled from an earlier bucket
			case s.mate == free:
				return d
			default:
				relax(m.partner(top.source), d)
			}
		}
	}
	return unreached
}
