// The part of a matching that lies in one node of the phrase tree of a matrix.
//
// A link of the node is loose if it belongs to none of its children, and a node that has loose
// links is a tangle. For example, in 0-1 1-3 2-0 3-2 4-0 the links 2-0 and 4-0 are loose. The
// matching that takes 2-0 has a branching factor of 4, and the one that takes 4-0 is binarizable.
//
// A tangle can be matched by itself, because its loose links share no word with any other link.
// The heuristic of crossings.go also ranks them as it would in the whole alignment, because a link
// outside a phrase pair crosses either all the links inside it or none.
//
// Invariant: the branching factor of a matching is the greatest over the nodes, so the least
// branching factor is the greatest of the nodes' least branching factors.
//
// Bound: a tangle may have exponentially many matchings, so the search for the best has a limit. A
// real tangle nearly always has only a few.

package alignment

import (
	"math/bits"
	"slices"
)

// A tangle is the state of measuring one node.
type tangle struct {
	// parts contains the matched source words of each child, and of each row of loose links, in
	// target order. It has 0 for a row that is not matched.
	parts []uint64
	loose []looseRow

	contested []preference
	stack     [matrixWords]struct{ sources, before uint64 } // for factor

	// best is the least branching factor so far. The search stops once best is at most enough, or
	// tries is negative.
	best, enough, tries int
}

type looseRow struct {
	sources uint64
	part    int // the row's index in parts
}

// measureNode adds to m the measures of the part of the matching that n orders.
func (x *matrix) measureNode(m *measurement, n node) {
	if n.loose == 0 { // No run of children is a phrase pair, so their pattern is simple.
		if children := bits.OnesCount64(n.heads); children > 2 {
			m.addNode(children, bits.OnesCount64(n.sources&x.matched))
			m.floor = max(m.floor, children)
		}
		return
	}
	g := &x.tangle
	x.matchTangle(n)
	children, links := g.factor()
	if children > 2 {
		m.addNode(children, links)
	}
	if children <= m.floor {
		return
	}
	for _, row := range g.loose {
		g.parts[row.part] = 0
	}
	g.best, g.enough, g.tries = children, m.floor, m.tries
	if g.search(g.loose, n.loose, bits.OnesCount64(n.loose&x.matched)); g.tries < 0 {
		m.ceiling = max(m.ceiling, g.best)
	} else {
		m.floor = max(m.floor, g.best)
	}
}

// rowsOf returns the rows of the phrase pair that has the given source words.
func (x *matrix) rowsOf(sources uint64) []uint64 {
	first := 0
	for x.rows[first]&sources == 0 {
		first++
	}
	end := first + 1
	for end < matrixWords && x.rows[end]&^sources == 0 && x.targets>>end != 0 {
		end++
	}
	return x.rows[first:end]
}

// child returns the source words of the child of n that contains the given words.
func (n node) child(words uint64) uint64 {
	head := uint64(1) << (bits.Len64(n.heads&(words^(words-1))) - 1)
	return n.sources & (lowest((n.heads|n.loose)&-(head<<1)) - head)
}

// matchTangle sets x.tangle to n, with the matching that [Analyzer.Match] would choose.
func (x *matrix) matchTangle(n node) {
	rows := x.rowsOf(n.sources)
	g, matcher := &x.tangle, &x.matcher
	parts, loose, contested := g.parts[:0], g.loose[:0], g.contested[:0]
	matcher.reset()
	var child uint64
	for t, row := range rows {
		if row&n.loose != 0 {
			number := matcher.add(row)
			loose, parts = append(loose, looseRow{row, len(parts)}), append(parts, 0)
			for ; row != 0; row &= row - 1 {
				s := bits.TrailingZeros64(row)
				contested = append(contested, prefer(crossings(rows, t, s), int32(number*matrixWords+s)))
			}
		} else if row&^child != 0 { // The row begins the next child.
			child = n.child(row)
			parts = append(parts, child&x.matched)
		}
	}
	slices.Sort(contested)
	for _, p := range contested {
		matcher.offer(int(p.edge()/matrixWords), 1<<(p.edge()%matrixWords))
	}
	for bits.OnesCount64(^matcher.free) < bits.OnesCount64(n.loose&x.matched) {
		matcher.augment()
	}
	for number, row := range loose {
		parts[row.part] = matcher.mates[number]
	}
	g.parts, g.loose, g.contested = parts, loose, contested
}

// crossings returns the number of links that cross the link between row t and source word s. They
// are the links to the right of s in earlier rows, and to the left of s in later rows.
func crossings(rows []uint64, t, s int) int32 {
	left, side := uint64(1)<<s-1, ^uint64(1)<<s
	n := -bits.OnesCount64(rows[t] & left)
	// One loop of fixed length is better for branch prediction than two loops of varying lengths.
	for i, row := range rows {
		if i == t {
			side = left
		}
		n += bits.OnesCount64(row & side)
	}
	return int32(n)
}

// factor returns the branching factor of the order of the parts, but at least 2. It also returns the
// most links under any node of more than two children. It is [matrix.shiftReduce] for the simpler
// case in which every block is a phrase pair.
func (g *tangle) factor() (children, links int) {
	var earlier, later uint64
	for _, part := range g.parts {
		later |= part
	}
	children = 2
	depth := 0
	for _, sources := range g.parts {
		if sources == 0 {
			continue
		}
		g.stack[depth].sources, g.stack[depth].before = sources, earlier
		earlier, later = earlier|sources, later&^sources
		for i := depth - 1; i >= 0; i-- {
			b := &g.stack[i]
			sources |= b.sources
			if intrudes(later, sources) {
				break
			}
			if intrudes(b.before, sources) {
				continue
			}
			if n := depth - i + 1; n > 2 {
				children, links = max(children, n), max(links, bits.OnesCount64(sources))
			}
			b.sources, depth = sources, i
		}
		depth++
	}
	return children, links
}

// search lowers g.best to the least branching factor that results from matching missing more of
// rows to the free source words. Adding links never lowers a branching factor, so it abandons a
// partial matching that is already no better than g.best.
func (g *tangle) search(rows []looseRow, free uint64, missing int) {
	if g.tries--; g.tries < 0 {
		return
	}
	children, _ := g.factor()
	if missing == 0 {
		g.best = min(g.best, children)
		return
	}
	for i := 0; i+missing <= len(rows); i++ { // Row i is the next to be matched.
		row := rows[i]
		for open := row.sources & free; open != 0 && max(children, g.enough) < g.best; open &= open - 1 {
			g.parts[row.part] = lowest(open)
			g.search(rows[i+1:], free&^lowest(open), missing-1)
		}
		g.parts[row.part] = 0
	}
}
