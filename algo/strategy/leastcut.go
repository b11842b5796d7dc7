// Lower bounds on the cut of a set of a given size, in the graph of a permutation. The higher these
// bounds are, the fewer pairs the search has to consider (see search.pair).
//
// Each side of a rule is a cycle through all the vertices, and a set's spans on that side are arcs
// of the cycle. A set either has at most k arcs on one of the two sides, or has more than k spans on
// both. So trying every set of up to k arcs finds all the light sets, which are those whose cuts
// weigh less than k+1 spans on each side.
//
// A search starts with k = 1, and keeps only the least weight for each size. A search that grows
// large raises k, and lists the light sets themselves. They are few, and are usually built from the
// first pairs of their size. The remaining pairs then matter only if their unions are not light.
//
// Invariant: a connected set is either listed in light, or its cut weighs at least leastCut.
//
// Bound: there are O(n^2k) sets of k arcs. The search raises k only after it has spent about as
// much time as trying those sets will take.

package strategy

import (
	"cmp"
	"context"
	"slices"
)

const (
	// maxArcs is the greatest number of arcs that are tried. A search reaches maxItems before a
	// fourth arc would pay.
	maxArcs = 3

	// workPerArcSet is the amount of a search's work that takes as long as trying one set of arcs on
	// both sides.
	workPerArcSet = 4

	// minArcWork is the work below which a search is too small to gain from listing light sets.
	minArcWork = 1 << 17

	// maxLight limits the number of light sets of one size.
	maxLight = 1 << 12
)

// cutBounds contains what is known about the cuts of the sets of each size, up to half the order of
// a graph.
type cutBounds struct {
	// leastCut is a lower bound on the weight of the cut of a connected set that is not in light.
	// Zero is always a valid bound.
	leastCut [maxVertices/2 + 1]int
	light    [maxVertices/2 + 1][]proposal // lightest first
	arcs     int                           // the number of arcs that were tried
}

// resetBounds forgets the light sets, and sets every bound to the given weight.
func (g *graph) resetBounds(arcs, weight int) {
	g.arcs = arcs
	for size := range g.order/2 + 1 {
		g.leastCut[size], g.light[size] = weight, g.light[size][:0]
	}
}

// spanWeight returns the weight of a cut that has the given number of spans on each side.
func (g *graph) spanWeight(spans int) int { return 2 * spans * (g.weights.source + g.weights.target) }

// boundByOneArc computes the bounds from the sets of one arc, and lists no light sets.
func (g *graph) boundByOneArc() {
	g.resetBounds(1, g.spanWeight(2))
	for side := range g.cycles {
		// The arcs that contain the outside vertex are left out. Their complements have the same
		// cuts.
		for start := range g.order - 1 {
			var cut edgeSet
			for i, v := range g.cycles[side][start : g.order-1] {
				cut = cut.xor(g.incident[v])
				least := &g.leastCut[min(i+1, g.order-i-1)]
				*least = min(*least, g.weights.of(cut))
			}
		}
	}
}

// wantsArc reports whether a search that has done the given amount of work should call addArc.
// That pays only if the search's threshold has reached the highest bound that addArc could give.
func (g *graph) wantsArc(work int64, threshold int) bool {
	if work < minArcWork || g.loose || g.arcs == maxArcs || threshold < g.spanWeight(g.arcs+2) {
		return false
	}
	sets := int64(1)
	for i := range 2 * (g.arcs + 1) {
		sets = sets * int64(g.order-i) / int64(i+1)
	}
	return work > workPerArcSet*sets
}

// addArc computes the bounds and the light sets again, from the sets of one more arc. It returns an
// error only if ctx is done, and then leaves the bounds invalid.
func (g *graph) addArc(ctx context.Context) error {
	g.resetBounds(g.arcs+1, g.spanWeight(g.arcs+2))
	w := arcWalk{graph: g, heavy: g.spanWeight(g.arcs + 1)}
	for side := range g.cycles {
		var touched edgeSet
		for i, v := range g.cycles[side][:g.order-1] {
			before := &w.prefixes[i]
			cut := before.cut.xor(g.incident[v])
			touched = touched.or(cut)
			w.prefixes[i+1] = prefix{before.set | 1<<v, cut, touched.xor(cut)}
		}
		if err := w.walk(ctx, 0, edgeSet{}, 0, g.arcs); err != nil {
			return err
		}
	}
	for _, light := range g.light[:g.order/2+1] {
		slices.SortFunc(light, func(a, b proposal) int { return cmp.Compare(a.weight, b.weight) })
	}
	return nil
}

// An arcWalk tries the sets of a few arcs of one cycle, choosing the arcs from left to right.
type arcWalk struct {
	*graph
	heavy    int                 // the least weight of a cut that is not light
	prefixes [maxVertices]prefix // indexed by length
}

// A prefix is the set of the first vertices of a cycle.
type prefix struct {
	set vertexSet
	cut edgeSet
	// settled contains the edges that join two vertices of the prefix. Arcs that come later cannot
	// remove these edges from a cut.
	settled edgeSet
}

// walk tries each way to add up to the given number of arcs to a set with the given cut. The arcs
// start at position from or later.
func (w *arcWalk) walk(ctx context.Context, set vertexSet, cut edgeSet, from, arcs int) error {
	if arcs > 1 {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for start := from; start < w.order; start++ {
		before := &w.prefixes[start]
		if w.weights.of(cut.and(before.settled)) >= w.heavy {
			break
		}
		set, cut := set^before.set, cut.xor(before.cut)
		for end := start + 1; end < w.order; end++ {
			through := &w.prefixes[end]
			set, cut := set^through.set, cut.xor(through.cut)
			if weight := w.weights.of(cut); weight < w.heavy {
				w.list(set, weight)
				w.list(set^w.all(), weight)
			} else if w.weights.of(cut.and(through.settled)) >= w.heavy {
				break
			}
			if arcs > 1 {
				if err := w.walk(ctx, set, cut, end+1, arcs-1); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// list adds a set to g.light, if the search could build it. If the list is full, list drops its
// heaviest sets and lowers the bound to their weight.
func (g *graph) list(set vertexSet, weight int) {
	size := set.size()
	if size > g.order/2 || weight >= g.leastCut[size] || !g.connected(set) {
		return
	}
	light := &g.light[size]
	*light = append(*light, proposal{set: set, weight: int32(weight)})
	for len(*light) > maxLight {
		g.leastCut[size]--
		*light = slices.DeleteFunc(*light, func(p proposal) bool { return int(p.weight) >= g.leastCut[size] })
	}
}

// leastNewCut returns a lower bound on the weight of the cut of a connected set of the given size
// that is not in built.
func (g *graph) leastNewCut(size int, built *setTable) int {
	for _, p := range g.light[size] {
		if !built.has(p.set) {
			return int(p.weight)
		}
	}
	return g.leastCut[size]
}
