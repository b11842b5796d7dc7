// Maximum matching with the most sure links: the primal-dual method of Kuhn
// 1955, with the phases of Hopcroft and Karp 1973. Zhang and Gildea 2007,
// section 6, use a matching to turn an alignment into a permutation.
//
// Let a sure link cost 0 and a possible one 1, so that the goal is the
// cheapest of the largest matchings. The idea is to give each word a price,
// and to grow the matching only along tight links: those whose slack,
//
//	cost - price of the target + price of the source
//
// is 0. When no augmenting path is tight, prices rise until one is.
//
// Invariant: no slack is negative and matched links are tight; free source
// words have price 0, and free target words have the highest price, the level.
// So the matching is always the cheapest of its size, and a tight augmenting
// path adds the level to its cost.
//
// Bound: with n words and m links the final cost is at most n, and each level
// but the first adds itself at least once, so there are O(√n) levels. One
// takes O(√n) phases of O(m) time. That gives O(mn), or O(m√n) if all links
// are sure, after O(m log m) for the greedy start.

package alignment

import (
	"cmp"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Matching is a choice among an alignment's links that uses no word twice.
type Matching struct {
	Links []Link // in target order
	// Choice reports whether another matching has as many links, and as many
	// sure ones.
	Choice bool
}

// Match returns a matching that has the most links and, among those, the most
// sure links.
//
// Where that leaves a choice, a heuristic reduces crossings. Links are taken
// greedily, sure before possible, starting with those that cross the fewest
// links of the alignment; a tie goes to the earlier target word, and then the
// earlier source word. A link is given up again only for an augmenting path,
// which makes the matching larger. The result depends on the order of the
// words, but not on their indices or on the order of the links.
//
// For n words and m links it takes O(mn) time at worst, and close to O(m) on
// the alignments of real sentences.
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

// AppendPermutation appends to dst the permutation of m: for each link in
// turn, the place of its source word among the matched ones, counting from 1.
// It takes O(n log n) time, and allocates only if dst lacks room.
func (m Matching) AppendPermutation(dst perm.Perm) perm.Perm {
	start := len(dst)
	for i := range m.Links {
		dst = append(dst, int32(i))
	}
	p := dst[start:]
	slices.SortFunc(p, func(i, j int32) int { return cmp.Compare(m.Links[i].Source, m.Links[j].Source) })
	// Now p is the inverse of the answer, and counts from 0. Turn each cycle
	// around in place, marking finished entries by their sign.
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

// A matcher finds the best matching of a graph.
type matcher struct {
	*graph
	sources, targets []word
	size             int
	level            int32

	queue   []int32 // of target words
	buckets []int32 // for raise: the latest entry at each distance
	entries []entry

	order  []preference // for takeGreedily
	open   []preference
	passed []chunk

	marks  []int32 // for findCycles
	places []int32 // for appendInverse
}

type word struct {
	mate  int32 // the index of its matched edge, or free
	price int32
	// The distance of a source word from the free target words, or unreached.
	// It counts links in augment, and slack in raise.
	distance int32
	favorite preference // its best edge between free words, for takeGreedily
}

// An entry is a source word in one of the lists that buckets point to.
type entry struct{ source, next int32 }

const (
	free      = -1
	none      = -1
	unreached = math.MaxInt32
)

// match finds the best matching of g.
func (m *matcher) match(g *graph) {
	m.graph, m.size, m.level = g, 0, 0
	m.sources = filled(m.sources, g.sourceWords(), word{mate: free})
	m.targets = filled(m.targets, g.targetWords(), word{mate: free})
	m.orderByCrossings()
	for {
		// Above level 1, no link joins two free words.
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

// take matches edge i, and leaves the old mates of its words to the caller.
func (m *matcher) take(i int32) {
	e := m.edges[i]
	m.sources[e.source].mate, m.targets[e.target].mate = i, i
}

// partner returns the target word to which a source word is matched.
func (m *matcher) partner(source int32) int32 { return m.edges[m.sources[source].mate].target }

// beginSearch marks every source word unreached, and returns a queue of the
// free target words, with room for all the others.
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

// augment is one phase: it grows the matching along a maximal set of disjoint
// tight paths, each a shortest one to its free source word. It reports whether
// there was any.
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

// extend tries to match a target word to a source word at the given distance,
// moving that word's partner on in turn. No source word is tried twice.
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

// raise lifts prices just enough to make an augmenting path tight. It reports
// false, and changes none, if there is no such path: the matching is maximum.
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

// leastSlack returns the least total slack of an augmenting path, or
// unreached, and leaves every smaller distance exact. It is Dijkstra's search
// with a bucket for each distance (Dial 1969). A path costs at most 1 for each
// target word, so longer distances do not matter.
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
			case s.distance < d: // settled from an earlier bucket
			case s.mate == free:
				return d
			default:
				relax(m.partner(top.source), d)
			}
		}
	}
	return unreached
}
