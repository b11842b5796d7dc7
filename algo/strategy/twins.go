// Pruning by symmetry. Two children of a production are twins if exchanging them leaves the graph
// unchanged. The commas that fill the gaps of a list are an example.
//
// In any strategy, the twins of one class can be renamed so that they appear in order among the
// leaves. Every part then contains a contiguous range of each class. So the search needs to build
// only such sets. For a class of k twins, that means about k^2/2 ranges instead of 2^k subsets.

package strategy

import "math/bits"

// findTwins sets g.twins. It omits classes of one or two vertices, because all their subsets are
// ranges.
func (g *graph) findTwins() {
	var neighbors [maxVertices]vertexSet
	for _, ends := range g.ends {
		for _, e := range ends {
			neighbors[e[0]] |= 1 << e[1]
			neighbors[e[1]] |= 1 << e[0]
		}
	}
	g.twins = g.twins[:0]
	for left := g.inside(); left != 0; {
		u := left.lowest()
		class := vertexSet(1) << u
		for rest := left ^ class; rest != 0; rest &= rest - 1 {
			// Twins have the same neighbours apart from each other, which is quick to check.
			if v := rest.lowest(); (neighbors[u]^neighbors[v])&^(1<<u|1<<v) == 0 && g.areTwins(u, v) {
				class |= 1 << v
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

// inOrder reports whether s contains a contiguous range, possibly empty, of each class of twins.
func (g *graph) inOrder(s vertexSet) bool {
	for _, class := range g.twins {
		if part := s & class; part != 0 && class&(1<<bits.Len64(uint64(part))-(part&-part)) != part {
			return false
		}
	}
	return true
}
