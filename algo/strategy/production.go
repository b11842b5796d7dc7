// Optimal strategies for LCFRS productions, the problem of Gómez-Rodríguez,
// Kuhlmann, Satta and Weir (2009).
//
// A production is a graph as a rule is, with an edge between each two neighbors
// in its variable string, so the same search serves. But it has two measures,
// each with a threshold of its own, and the search must do without adjacency.
// Where two components of a child meet there is a loop, which only the first step
// with that child pays for. It can then be best to make that step with a cheap
// partner from anywhere.
//
// In place of factoring, chains of children of fan-out 1 are shortened. Striking
// one of them from a strategy makes no step dearer, unless it is such a partner,
// and putting it back beside its neighbor is the cheapest step there is. So a
// chain needs no more links than there are vertices with loops, and at least one.
// That leaves little of the flat productions of a treebank.

package strategy

import (
	"context"
	"encoding/binary"
	"math"
)

// A Measure is one of the two numbers of a [Cost].
type Measure uint8

// The measures.
const (
	FanOutMeasure Measure = iota
	ComplexityMeasure
)

func (c *Cost) of(m Measure) *int {
	if m == FanOutMeasure {
		return &c.FanOut
	}
	return &c.Complexity
}

// A Goal says which strategy for a production is the best. The zero value asks for
// the least fan-out.
type Goal struct {
	// Minimize is the measure that counts first. The other breaks ties, unless
	// AnyTie is set.
	Minimize Measure
	AnyTie   bool
	// MaxFanOut, if positive, rules out every strategy of a greater fan-out.
	MaxFanOut int
}

func (g Goal) allows(c Cost) bool { return g.MaxFanOut <= 0 || c.FanOut <= g.MaxFanOut }

// prefers reports whether c is better than d.
func (g Goal) prefers(c, d Cost) bool {
	if !g.allows(c) || !g.allows(d) {
		return c.FanOut < d.FanOut
	}
	first, second := g.Minimize, g.Minimize^1
	return *c.of(first) < *d.of(first) || *c.of(first) == *d.of(first) && *c.of(second) < *d.of(second)
}

// A Binarization is a strategy for a production, with what is known about it.
type Binarization struct {
	// Strategy and Cost are past the goal's MaxFanOut if no other was found.
	Strategy Strategy
	Cost     Cost
	// Proven says that no strategy is better or, past MaxFanOut, that none is within it.
	Proven bool
	// Work is as in a [Result].
	Work int64
}

// Binarize returns the best strategy for a production that it can find. It fails
// only if ctx is done, with ctx's error. MaxWork applies to each measure.
//
// The search is exact if, once its chains are shortened, the production has at most
// [MaxSearchRank] children and 128 boundaries between them. If it has more, or the
// search gives up, it gets a greedy strategy, which is still proven if it meets a
// lower bound. Unless AnyTie is set, a balanced strategy is preferred if it costs no
// more and makes much shorter productions. Below rank 3 there is no choice, and the
// cost is the production's own.
func (s *Searcher) Binarize(ctx context.Context, y Yield, g Goal) (Binarization, error) {
	if err := ctx.Err(); err != nil {
		return Binarization{}, err
	}
	rank := y.Rank()
	if rank <= 2 {
		return Binarization{Strategy: InOrder(rank), Cost: y.Cost(), Proven: true}, nil
	}
	v := s.solver()
	defer v.release()
	kernel := v.chains.shorten(y, rank)
	found, err := v.solveProduction(ctx, kernel, g)
	if err != nil {
		return Binarization{}, err
	}
	best := Strategy{v.chains.restore(make([]int32, 0, 2*rank-1), found.postfix)}
	return Binarization{best, v.merger.cost(y, best), found.proven(), found.work}, nil
}

// smallRank is the most children of a production that is solved sooner than it is
// looked up.
const smallRank = 5

// solveProduction returns a solution whose bounds say only whether it is proven.
func (v *solver) solveProduction(ctx context.Context, y Yield, g Goal) (solution, error) {
	rank := y.Rank()
	if rank <= smallRank || rank > MaxCKYRank {
		return v.computeProduction(ctx, y, rank, g)
	}
	v.key = append(v.key[:0], 0, byte(g.Minimize), byte(bit(g.AnyTie))) // No rule's key begins with 0.
	v.key = binary.AppendVarint(binary.AppendVarint(v.key, int64(g.MaxFanOut)), v.maxWork)
	for _, child := range y {
		v.key = binary.AppendUvarint(v.key, uint64(child))
	}
	return v.memo.do(ctx, v.key, func() (solution, error) { return v.computeProduction(ctx, y, rank, g) })
}

// computeProduction closes the gap between a lower bound and the best strategy so
// far, for one measure and then, with that one held, for the other.
func (v *solver) computeProduction(ctx context.Context, y Yield, rank int, g Goal) (s solution, err error) {
	best := InOrder(rank)
	if s.postfix = best.postfix; rank <= 2 {
		return s, nil
	}
	cost, lower := v.merger.cost(y, best), v.merger.lowerBound(y, rank)
	offer := func(other Strategy) {
		if c := v.merger.cost(y, other); g.prefers(c, cost) {
			best, cost = other, c
		}
	}
	limit, searchable := Cost{math.MaxInt32, len(y) + 1}, cost != lower && v.search.initProduction(y, rank)
	if g.MaxFanOut > 0 {
		limit.FanOut = g.MaxFanOut
	}

	for _, m := range []Measure{g.Minimize, g.Minimize ^ 1}[:2-bit(g.AnyTie)] {
		// Only strategies below this are of interest.
		upper := func() int {
			if g.allows(cost) {
				return *cost.of(m)
			}
			return *limit.of(m) + 1
		}
		if lower.FanOut > limit.FanOut {
			break
		}
		floor, found := *lower.of(m), false
		if searchable && floor < upper() {
			v.search.limit = limit
			if floor, found, err = v.search.raise(ctx, m, floor, upper(), v.maxWork); err != nil {
				return solution{}, err
			}
			if s.work += v.search.work; found {
				offer(Strategy{v.search.appendStrategy(make([]int32, 0, 2*rank-1))})
				v.search.learnLeastCuts()
			}
		}
		if floor < upper() && rank <= MaxCKYRank {
			offer(v.merger.greedy(y, rank))
		}
		if s.upper += bit(floor < upper()); !g.allows(cost) {
			break
		}
		*limit.of(m) = *cost.of(m)
	}
	if !g.AnyTie {
		best = v.merger.balance(y, best)
	}
	s.postfix = best.postfix
	return s, nil
}

// initProduction makes g the graph of y, and reports whether that fits in one.
// Vertex v is child v+1.
func (g *graph) initProduction(y Yield, rank int) bool {
	if rank > MaxSearchRank {
		return false
	}
	g.order, g.weights, g.loose = rank+1, weights{1, 1}, true
	clear(g.incident[:g.order])
	clear(g.loops[:g.order])
	clear(g.leastCut[:g.order/2+1])
	edges := 0
	for i := range len(y) + 1 {
		a, b := (int(y.at(i-1))+rank)%g.order, (int(y.at(i))+rank)%g.order
		if a == b {
			g.loops[a]++
			continue
		}
		if edges == 2*64 {
			return false
		}
		edge := edgeSet{1 << edges, 0}
		if edges++; edges > 64 {
			edge = edgeSet{0, 1 << (edges - 65)}
		}
		g.incident[a], g.incident[b] = g.incident[a].or(edge), g.incident[b].or(edge)
	}
	g.findTwins()
	return true
}
