// Optimal strategies for whole rules, by Theorem 4 of Huang, Zhang, Gildea and
// Knight (2009): factor the rule, and solve each node of its tree alone.
//
// The children of a node are one span on each side, so a strategy for the
// node's pattern costs the same when they stand in for its leaves, and the
// nodes' strategies together are one for the rule. Conversely, a strategy for
// the rule leaves one for any node, no dearer, when all is struck from it but
// a nonterminal of each child. Hence the invariant that a rule's bounds are
// the greatest of its nodes' bounds. Both directions keep parts contiguous on
// a side, so the same holds for Algorithm 2 along either one. The time is
// linear in the rank, plus what the distinct simple nodes take.

package strategy

import (
	"context"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// DefaultMaxWork is the work limit of a [Searcher] that sets none. It is
// spent in about two seconds, and is enough to prove nearly all random simple
// nodes of rank 30.
const DefaultMaxWork = 500_000_000

// A Searcher finds optimal strategies. It remembers up to 32 MB of results for
// simple nodes, which saves time and changes nothing else.
//
// The zero value is ready to use. A Searcher is safe for concurrent use, and
// must not be copied after its first.
type Searcher struct {
	// MaxWork limits the search of each simple node for each objective, in
	// the units of [Result.Work]. Zero means [DefaultMaxWork], and a negative
	// limit allows no search. However high the limit, a search also gives up
	// when it would need more than about 100 MB.
	MaxWork int64

	memo memo
}

// Optimal returns the cheapest strategy for p that it can find. It fails only
// if ctx is done, with ctx's error. It notices that within about a millisecond,
// except during its few linear passes over p.
//
// A simple node is searched exactly if it has at most [MaxSearchRank] children.
// If it has more, or the search gives up, it gets its [CKYMin] strategy, so no
// result is dearer than CKYMin's. Past [MaxCKYRank] it is built one child at a
// time, in the order of the side on which that is cheaper. The result is still
// proven if a lower bound, on any node, reaches its cost.
//
// Work is that of the exact search, summed over the simple nodes.
func (s *Searcher) Optimal(ctx context.Context, p perm.Perm, o Objective) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if len(p) < 2 {
		return stepless(len(p)), nil
	}
	v := s.solver()
	defer v.release()
	tree := v.factorizer.Factor(p)

	var (
		rule     = binaryBounds(o)
		work     int64
		postfix  = make([]int32, 0, 2*len(p)-1)
		local    []int32 // a node's strategy, over its pattern
		bySource []int32 // its children, in source order
	)
	// The stack is the postfix still to be written, backwards, with a node's
	// number plus 1 standing for all of its strategy.
	for stack, turn := []int32{int32(tree.Len())}, 1; len(stack) > 0; turn++ {
		if err := poll(ctx, turn); err != nil {
			return Result{}, err
		}
		token := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if token == combine {
			postfix = append(postfix, combine)
			continue
		}
		node := tree.Node(int(token - 1))
		switch children := node.Children(); len(children) {
		case 0:
			position, _ := node.Source()
			postfix = append(postfix, int32(position))
		case 2:
			stack = append(stack, children[0]+1, children[1]+1, combine)
		default:
			v.load(node)
			solution, err := v.solve(ctx, o)
			if err == nil {
				local, err = v.appendStrategy(ctx, local[:0], solution)
			}
			if err != nil {
				return Result{}, err
			}
			rule, work = rule.and(solution.bounds), work+solution.work

			bySource = resize(bySource, len(children))
			for i, position := range v.pattern {
				bySource[position-1] = children[i]
			}
			for _, token := range local {
				if token != combine {
					token = bySource[token-1] + 1
				}
				stack = append(stack, token)
			}
		}
	}
	slices.Reverse(postfix)
	return Result{Strategy{postfix}, rule.upper, rule.proven(), work}, nil
}

// A Complexity is the cost of a rule for one objective.
type Complexity struct {
	Cost   int  // that of [Searcher.Optimal]
	Proven bool // as it reports
	CKYMin int  // the cost of [CKYMin], or 0 past [MaxCKYRank]
}

// Complexity appends to dst the complexity of p for each of the objectives.
// It is much faster than asking [Searcher.Optimal] and [CKYMin], as it factors
// p once, runs CKY on the simple nodes alone and composes no strategy; if it
// remembers the nodes, it takes O(n) time and allocates nothing. It fails only
// if ctx is done, with ctx's error and dst as it was.
func (s *Searcher) Complexity(ctx context.Context, p perm.Perm, objectives []Objective, dst []Complexity) ([]Complexity, error) {
	found, err := s.Compare(ctx, p, objectives, make([]Comparison, 0, usualObjectives))
	for _, c := range found {
		dst = append(dst, c.Complexity)
	}
	return dst, err
}

// usualObjectives is how many there is room for on the stack.
const usualObjectives = 4

// A Comparison sets Algorithm 2 along each side beside the optimum, as section 7.5
// of the paper does.
type Comparison struct {
	Complexity
	CKY [2]int // the cost of [CKY] along each [Side], or 0 past [MaxCKYRank]
}

// Compare is [Searcher.Complexity], with the costs that CKYMin is the lesser of.
func (s *Searcher) Compare(ctx context.Context, p perm.Perm, objectives []Objective, dst []Comparison) ([]Comparison, error) {
	if err := ctx.Err(); err != nil {
		return dst, err
	}
	if len(p) < 2 {
		for range objectives {
			dst = append(dst, Comparison{Complexity: Complexity{Proven: true}})
		}
		return dst, nil
	}
	v := s.solver()
	defer v.release()
	tree := v.factorizer.Factor(p)

	rules := make([]bounds, 0, usualObjectives)
	for _, o := range objectives {
		rules = append(rules, binaryBounds(o))
	}
	for i := range tree.Len() {
		if err := poll(ctx, i+1); err != nil {
			return dst, err
		}
		node := tree.Node(i)
		if len(node.Children()) <= 2 {
			continue
		}
		v.load(node)
		for k, o := range objectives {
			solution, err := v.solve(ctx, o)
			if err != nil {
				return dst, err
			}
			rules[k] = rules[k].and(solution.bounds)
		}
	}
	for _, rule := range rules {
		c := Comparison{Complexity: Complexity{Cost: rule.upper, Proven: rule.proven()}}
		if len(p) <= MaxCKYRank {
			c.CKYMin, c.CKY = rule.oneSided[rule.betterSide()], rule.oneSided
		}
		dst = append(dst, c)
	}
	return dst, nil
}

// poll returns ctx's error on every so many turns of a loop over a tree.
func poll(ctx context.Context, turn int) error {
	if turn%1024 != 0 {
		return nil
	}
	return ctx.Err()
}
