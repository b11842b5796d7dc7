// Optimal strategies for LCFRS productions, the problem of Gómez-Rodríguez, Kuhlmann, Satta and
// Weir (2009).
//
// A production can be represented as a graph, like a synchronous rule, with an edge between each
// two neighbours in its variable string. So the search in search.go applies, with three
// differences.
//
// First, a production has two measures, fan-out and complexity, and each has its own threshold. The
// search minimizes one and then the other. The second search has tighter limits than the first, so
// it can often keep most of the layers that the first one built.
//
// Second, the search cannot prune by adjacency. If two components of one child are adjacent, as in
// <x1.1 x1.2 x2.1>, the child's vertex has a loop. Only the first step that uses the child pays for
// the loop. It can therefore be best to make that step with a cheap partner from anywhere in the
// production.
//
// Third, the production is simplified by shortening its chains, instead of by factoring. A chain is
// a run of consecutive children of fan-out 1. Deleting such a child from a strategy makes no step
// more expensive, unless the child is the cheap partner of a vertex with a loop. Putting the child
// back next to its neighbour takes the cheapest possible step. So a chain needs to keep only one
// child for each vertex with a loop, and at least one child. For example, <x1.1 x2.1 x3.1 x4.1
// x1.2> is searched as <x1.1 x2.1 x1.2>. This removes most of the children from the flat
// productions of a treebank.

package strategy

import (
	"context"
	"encoding/binary"
	"math"
)

// A Measure selects one of the two fields of a [Cost].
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

// A Goal defines which strategy for a production is the best. The zero value asks for the least
// fan-out, with ties going to the lower complexity.
type Goal struct {
	// Minimize is the measure to minimize. The other measure breaks ties, unless AnyTie is set.
	Minimize Measure
	// AnyTie accepts any strategy that minimizes the first measure, which saves a second search.
	AnyTie bool
	// MaxFanOut, if positive, rules out every strategy with a greater fan-out.
	MaxFanOut int
}

func (g Goal) allows(c Cost) bool { return g.MaxFanOut <= 0 || c.FanOut <= g.MaxFanOut }

// prefers reports whether cost c is better than cost d.
func (g Goal) prefers(c, d Cost) bool {
	if !g.allows(c) || !g.allows(d) {
		return c.FanOut < d.FanOut
	}
	first, second := g.Minimize, g.Minimize^1
	return *c.of(first) < *d.of(first) || *c.of(first) == *d.of(first) && *c.of(second) < *d.of(second)
}

// A Binarization is a strategy for a production, together with its cost.
type Binarization struct {
	// Strategy is the best strategy found, and Cost is its cost. If the search found no strategy
	// within the goal's MaxFanOut, Cost.FanOut exceeds that limit.
	Strategy Strategy
	Cost     Cost
	// Proven reports whether it is certain that no strategy is better. If Cost.FanOut exceeds
	// MaxFanOut, it reports whether it is certain that no strategy is within that limit.
	Proven bool
	// Work has the same meaning as [Result.Work].
	Work int64
}

// Binarize returns the best strategy that it can find, according to g, for the LCFRS production
// with yield y. The limit s.MaxWork applies separately to the search for each measure.
//
// Binarize first shortens each run of children of fan-out 1. The search is exact if the production
// then has at most [MaxSearchRank] children, with at most 128 boundaries between them. If the
// production is larger, or if the search reaches its work limit, Binarize falls back on a greedy
// strategy. That result is still marked as proven if its cost equals a lower bound.
//
// Unless g.AnyTie is set, Binarize prefers a balanced strategy if it costs no more and makes the
// new productions much shorter. A production of rank 2 or less has only one strategy, whose cost is
// the cost of the production itself.
//
// The only possible error is ctx.Err().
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
	if len(kernel) < len(y) {
		found.cost = v.merger.measure(y, best).cost
	}
	return Binarization{best, found.cost, found.proven(), found.work}, nil
}

// smallRank is the highest rank at which solving a production is faster than looking it up in the
// cache.
const smallRank = 5

// solveProduction solves a production, using the cache where that pays. The bounds of the solution
// are not costs: they only record, by being equal, that the solution is proven.
func (v *solver) solveProduction(ctx context.Context, y Yield, g Goal) (solution, error) {
	rank := y.Rank()
	if rank <= smallRank || rank > MaxCKYRank {
		return v.computeProduction(ctx, y, rank, g)
	}
	v.key = append(v.key[:0], productionKey, byte(g.Minimize), byte(bit(g.AnyTie)))
	v.key = binary.AppendVarint(binary.AppendVarint(v.key, int64(g.MaxFanOut)), v.maxWork)
	for _, child := range y {
		v.key = binary.AppendUvarint(v.key, uint64(child))
	}
	return v.memo.do(ctx, v.key, func() (solution, error) { return v.computeProduction(ctx, y, rank, g) })
}

// computeProduction searches the values between a lower bound and the cost of the best strategy so
// far. It does so for the measure to minimize and then, with that measure fixed, for the other.
func (v *solver) computeProduction(ctx context.Context, y Yield, rank int, g Goal) (s solution, err error) {
	if rank <= 2 {
		return solution{postfix: InOrder(rank).postfix, cost: y.Cost()}, nil
	}
	best, lower := v.merger.measure(y, InOrder(rank)), v.merger.lowerBound(y, rank)
	offer := func(s Strategy) {
		if other := v.merger.measure(y, s); g.prefers(other.cost, best.cost) {
			best = other
		}
	}
	limit, searchable := Cost{math.MaxInt32, len(y) + 1}, best.cost != lower && v.search.initProduction(y, rank)
	if searchable {
		v.search.begin()
	}
	if g.MaxFanOut > 0 {
		limit.FanOut = g.MaxFanOut
	}

	for _, m := range []Measure{g.Minimize, g.Minimize ^ 1}[:2-bit(g.AnyTie)] {
		// upper returns the value of m that a strategy must beat to be an improvement.
		upper := func() int {
			if g.allows(best.cost) {
				return *best.cost.of(m)
			}
			return *limit.of(m) + 1
		}
		if lower.FanOut > limit.FanOut {
			break
		}
		floor, found := *lower.of(m), false
		if g.Minimize == FanOutMeasure && m == ComplexityMeasure && s.proven() {
			floor = max(floor, v.merger.leastComplexity(y, rank, best.cost.FanOut))
		}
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
		if s.upper += bit(floor < upper()); !g.allows(best.cost) {
			break
		}
		*limit.of(m) = *best.cost.of(m)
	}
	if !g.AnyTie {
		best = v.merger.balance(y, best)
	}
	s.postfix, s.cost = best.postfix, best.cost
	return s, nil
}

// initProduction sets g to the graph of y. Vertex v represents child v+1. It reports false if y has
// too many children or too many edges for a graph.
func (g *graph) initProduction(y Yield, rank int) bool {
	if rank > MaxSearchRank {
		return false
	}
	g.order, g.weights, g.loose = rank+1, weights{1, 1}, true
	clear(g.incident[:g.order])
	clear(g.loops[:g.order])
	g.ends = [2][][2]uint8{g.ends[0][:0], g.ends[1][:0]}
	g.resetBounds(0, 0)
	vertex := func(child int32) int { return int(child) - 1 + g.order*bit(child == 0) }
	edges := 0
	for i := range len(y) + 1 {
		a, b := vertex(y.at(i-1)), vertex(y.at(i))
		if a == b {
			g.loops[a]++
			continue
		}
		if edges == maxEdges {
			return false
		}
		g.ends[edges/64] = append(g.ends[edges/64], [2]uint8{uint8(a), uint8(b)})
		edge := edgeSet{1 << edges, 0}
		if edges++; edges > 64 {
			edge = edgeSet{0, 1 << (edges - 65)}
		}
		g.incident[a], g.incident[b] = g.incident[a].or(edge), g.incident[b].or(edge)
	}
	g.findTwins()
	return true
}
