// Two children are twins if exchanging them leaves the graph as it is, as with the
// commas that fill the gaps of a phrase. Any strategy can then be renamed so that
// its leaves have each class of twins in order, and every part has an unbroken
// range of each. So a search need build no other sets: of k twins there are k^2/2
// ranges, where there are 2^k subsets.

package strategy

import "math/bits"

// findTwins sets g.twins. A class of two rules nothing out, and is left out.
func (g *graph) findTwins() {
	g.twins = g.twins[:0]
	for left := g.inside(); left != 0; {
		u := left.lowest()
		class := vertexSet(1) << u
		for rest := left ^ class; rest != 0; rest &= rest - 1 {
			if g.areTwins(u, rest.lowest()) {
				class |= rest & -rest
			}
		}
		if left ^= class; class.size() > 2 {
			g.twins = append(g.twins, class)
		}
	}
}

func (g *graph) areTwins(u, v int) bool {
	a, b := g.incident[u], g.incident[v]
	if g.loops[u] != g.loops[v] || g.weights.of(a) != g.weights.of(b) {
		return false
	}
	for w, c := range g.incident[:g.order] {
		if w != u && w != v && g.weights.of(a.and(c)) != g.weights.of(b.and(c)) {
			return false
		}
	}
	return true
}

// inOrder reports whether a set has an unbroken range of each class of twins.
func (g *graph) inOrder(s vertexSet) bool {
	for _, class := range g.twins {
		if part := s & class; part != 0 && class&(1<<bits.Len64(uint64(part))-(part&-part)) != part {
			return false
		}
	}
	return true
}
