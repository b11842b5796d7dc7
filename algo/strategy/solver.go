package strategy

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxSearchRank is the greatest number of children of a simple node that a [Searcher] searches
// exactly. The search stores a set of children as a 64-bit word, with one bit reserved. Random
// nodes exceed the work limit at much lower ranks.
const MaxSearchRank = maxVertices - 1

// bounds contains what is known about the cost of a node or a rule.
type bounds struct {
	lower    int    // no strategy costs less
	upper    int    // the cost of the best strategy found
	oneSided [2]int // the cost of CKY along each Side
}

// binaryBounds returns the bounds of a straight or inverted node.
func binaryBounds(o Objective) bounds {
	cost := o.binaryCost()
	return bounds{cost, cost, [2]int{cost, cost}}
}

// and returns the bounds of a rule that contains both the nodes of b and the nodes of c.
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

// A solution is the result of solving one simple node under one objective, one production, or one
// skeleton under a list of objectives.
type solution struct {
	bounds
	work    int64
	postfix []int32 // the strategy, or nil if none was found that beats CKY along the better side

	cost Cost     // the cost of a production's strategy
	each []bounds // the bounds of a skeleton under each objective; its other fields are unused
}

// The first byte of a key in the memo says what was solved.
const (
	nodeKey = iota
	productionKey
	skeletonKey
)

// A solver contains all the memory that one call of a Searcher's method needs. It solves one simple
// node at a time. Each call takes its own solver from a pool, so concurrent calls do not interfere.
type solver struct {
	memo    *memo
	maxWork int64

	pattern perm.Perm // the pattern of the current node
	widths  [2]int    // the node's CKY width along each Side, or 0 if not yet computed

	key        []byte // the key of the current node or production
	ruleKey    []byte
	rule       []bounds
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

// solveRule returns the bounds of p under each objective, from the cache if possible. The result
// must not be modified, and is valid until the next call. The only possible error is ctx.Err().
func (v *solver) solveRule(ctx context.Context, p perm.Perm, objectives []Objective) ([]bounds, error) {
	if len(p) > maxSkeletonRank {
		return v.computeRule(ctx, p, objectives)
	}
	key := binary.AppendVarint(append(v.ruleKey[:0], skeletonKey), v.maxWork)
	key = binary.AppendUvarint(key, uint64(len(objectives)))
	for _, o := range objectives {
		key = append(key, o.order, byte(o.side))
	}
	v.ruleKey = appendSkeleton(key, p)
	s, err := v.memo.do(ctx, v.ruleKey, func() (solution, error) {
		each, err := v.computeRule(ctx, p, objectives)
		return solution{each: slices.Clone(each)}, err
	})
	return s.each, err
}

// computeRule is like solveRule, but factors p and looks up only its simple nodes.
func (v *solver) computeRule(ctx context.Context, p perm.Perm, objectives []Objective) ([]bounds, error) {
	v.rule = v.rule[:0]
	for _, o := range objectives {
		v.rule = append(v.rule, binaryBounds(o))
	}
	tree := v.factorizer.Factor(p)
	for i := range tree.Len() {
		if err := poll(ctx, i+1); err != nil {
			return nil, err
		}
		node := tree.Node(i)
		if len(node.Children()) <= 2 {
			continue
		}
		v.load(node)
		for k, o := range objectives {
			solution, err := v.solve(ctx, o)
			if err != nil {
				return nil, err
			}
			v.rule[k] = v.rule[k].and(solution.bounds)
		}
	}
	return v.rule, nil
}

// load makes the given simple node the current node.
func (v *solver) load(node perm.Node) {
	v.pattern, v.widths = node.AppendPattern(v.pattern[:0]), [2]int{}
}

// solve returns the solution of the current node under o, from the cache if possible. It returns an
// error only if ctx is done.
func (v *solver) solve(ctx context.Context, o Objective) (solution, error) {
	if len(v.pattern) > MaxCKYRank {
		return v.compute(ctx, o) // Solving such a long node is as fast as hashing it.
	}
	v.key = append(v.key[:0], nodeKey, byte(o.weight(Source)), byte(o.weight(Target)))
	v.key = binary.AppendVarint(v.key, v.maxWork)
	for _, position := range v.pattern {
		v.key = binary.AppendUvarint(v.key, uint64(position))
	}
	return v.memo.do(ctx, v.key, func() (solution, error) { return v.compute(ctx, o) })
}

// compute solves the current node. It starts with nonBinaryCost as the lower bound and the better
// CKY strategy as the upper bound, and searches the costs between the two.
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

// appendStrategy appends to postfix the strategy of s, a solution of the current node.
func (v *solver) appendStrategy(ctx context.Context, postfix []int32, s solution) ([]int32, error) {
	if s.postfix != nil {
		return append(postfix, s.postfix...), nil
	}
	if _, err := v.chart.measure(ctx, v.pattern, s.betterSide()); err != nil {
		return nil, err
	}
	return v.chart.appendStrategy(postfix), nil
}
