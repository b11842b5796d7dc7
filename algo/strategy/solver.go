package strategy

import (
	"cmp"
	"context"
	"encoding/binary"
	"sync"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxSearchRank is the most children that a simple node can have for a
// [Searcher] to search it exactly: with the outside, they fill a machine word.
// Random nodes are out of the search's reach long before that.
const MaxSearchRank = maxVertices - 1

// bounds are what is known of the cost of a node or a rule.
type bounds struct {
	lower    int    // no strategy costs less
	upper    int    // the cost of the best one found
	oneSided [2]int // the cost along each Side
}

// binaryBounds returns the bounds of a straight or inverted node.
func binaryBounds(o Objective) bounds {
	cost := o.binaryCost()
	return bounds{cost, cost, [2]int{cost, cost}}
}

// and returns the bounds of a rule that has the nodes of both b and c.
func (b bounds) and(c bounds) bounds {
	return bounds{max(b.lower, c.lower), max(b.upper, c.upper), [2]int{
		max(b.oneSided[Source], c.oneSided[Source]),
		max(b.oneSided[Target], c.oneSided[Target]),
	}}
}

func (b bounds) proven() bool { return b.lower == b.upper }

func (b bounds) betterSide() Side {
	if b.oneSided[Target] < b.oneSided[Source] {
		return Target
	}
	return Source
}

// A solution is the outcome for one simple node and objective.
type solution struct {
	bounds
	work    int64
	postfix []int32 // the strategy, or nil if the better side's is as good
}

// A solver solves one simple node at a time for a call of a Searcher's method,
// and holds all the memory that the call needs.
type solver struct {
	memo    *memo
	maxWork int64

	pattern perm.Perm // of the node
	widths  [2]int    // of the node along each Side, or 0 until needed

	key        []byte
	factorizer perm.Factorizer
	chart      chart
	search     search
	chains     chains
	merger     merger
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

// solver returns a solver for s, which the caller must release.
func (s *Searcher) solver() *solver {
	v := solvers.Get().(*solver)
	v.memo, v.maxWork = &s.memo, cmp.Or(s.MaxWork, DefaultMaxWork)
	return v
}

func (v *solver) release() {
	v.memo = nil
	solvers.Put(v)
}

// load makes a simple node the one to solve.
func (v *solver) load(node perm.Node) {
	v.pattern, v.widths = node.AppendPattern(v.pattern[:0]), [2]int{}
}

// solve returns the node's solution for o. It fails only if ctx is done.
func (v *solver) solve(ctx context.Context, o Objective) (solution, error) {
	if len(v.pattern) > MaxCKYRank {
		return v.compute(ctx, o) // as quick as hashing it
	}
	v.key = append(v.key[:0], byte(o.weight(Source)), byte(o.weight(Target)))
	v.key = binary.AppendVarint(v.key, v.maxWork)
	for _, position := range v.pattern {
		v.key = binary.AppendUvarint(v.key, uint64(position))
	}
	return v.memo.do(ctx, v.key, func() (solution, error) { return v.compute(ctx, o) })
}

// compute closes the gap between the bound for all simple nodes and the better
// one-sided strategy, as far as it can.
func (v *solver) compute(ctx context.Context, o Objective) (s solution, err error) {
	for _, side := range [...]Side{Source, Target} {
		if v.widths[side] == 0 {
			if v.widths[side], err = v.chart.measure(ctx, v.pattern, side); err != nil {
				return solution{}, err
			}
		}
		s.oneSided[side] = o.oneSidedCost(side, v.widths[side])
	}
	s.lower, s.upper = o.nonBinaryCost(), s.oneSided[s.betterSide()]
	if s.proven() || len(v.pattern) > MaxSearchRank {
		return s, nil
	}

	v.search.init(v.pattern, o)
	var found bool
	if s.lower, found, err = v.search.raise(ctx, ComplexityMeasure, s.lower, s.upper, v.maxWork); err != nil {
		return solution{}, err
	}
	s.work = v.search.work
	if found {
		s.upper, s.postfix = s.lower, v.search.appendStrategy(make([]int32, 0, 2*len(v.pattern)-1))
	}
	return s, nil
}

// appendStrategy appends in postfix the strategy of the node's solution s.
func (v *solver) appendStrategy(ctx context.Context, postfix []int32, s solution) ([]int32, error) {
	if s.postfix != nil {
		return append(postfix, s.postfix...), nil
	}
	if _, err := v.chart.measure(ctx, v.pattern, s.betterSide()); err != nil {
		return nil, err
	}
	return v.chart.appendStrategy(postfix), nil
}
