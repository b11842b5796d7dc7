// Optimal strategies for whole rules. By Theorem 4 of Huang, Zhang, Gildea and Knight (2009), it is
// enough to factor the rule's permutation and solve each node of the tree separately. For example,
// (2,5,4,1,3) has the tree (2,4,1,3){2,<5,4>,1,3}. The inverted node needs no search, so only the
// pattern (2,4,1,3) is searched.
//
// Factoring loses nothing. In one direction, each child of a node is a single span on each side. So
// a strategy for the node's pattern costs the same when the children replace its leaves, and the
// strategies of all the nodes together form a strategy for the rule. In the other direction, take
// any strategy for the rule, and delete all its nonterminals except one from each child of some
// node. What remains is a strategy for that node, and it costs no more.
//
// Invariant: the lower and upper bounds on a rule's cost are the maximum of its nodes' bounds. Both
// directions of the argument preserve contiguity on a side, so the same is true of the cost of
// Algorithm 2 (CKY) along either side.
//
// Bound: the time is linear in the rank, plus the time to solve each distinct simple node.

package strategy

import (
	"context"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// DefaultMaxWork is the work limit of a [Searcher] whose MaxWork is zero. A search reaches it in
// about two seconds. It is enough to prove the optimum for nearly all random simple nodes of rank
// 40.
const DefaultMaxWork = 500_000_000

// A Searcher finds optimal strategies for synchronous rules and LCFRS productions.
//
// It factors a rule's permutation (see package [perm]) and searches only the simple nodes, which
// are the nodes that cannot be binarized. It caches up to 32 MB of solutions. The cache saves time
// and never changes a result.
//
// The zero value is ready to use. A Searcher is safe for concurrent use, and must not be copied
// after first use.
type Searcher struct {
	// MaxWork limits the search of each simple node under each objective, in the units of
	// [Result.Work]. Zero means [DefaultMaxWork], and a negative value disables the search.
	// Regardless of MaxWork, a search also gives up if it would need more than about 100 MB.
	MaxWork int64

	memo memo
}

// Optimal returns the cheapest strategy for p that it can find under the objective o.
//
// Optimal searches a simple node exactly if the node has at most [MaxSearchRank] children. If the
// node has more, or if the search reaches its work limit, Optimal uses the node's [CKYMin]
// strategy. So the result never costs more than the result of CKYMin. A node with more than
// [MaxCKYRank] children is built one child at a time, along the side on which that is cheaper. Even
// after such a fallback, the result is marked as proven if the lower bound for some node equals its
// cost.
//
// The result's Work counts only the exact search, summed over the simple nodes.
//
// The only possible error is ctx.Err(). Optimal notices cancellation within about a millisecond,
// except during a few linear-time passes over p.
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
		local    []int32 // the current node's strategy, in terms of its pattern
		bySource []int32 // the current node's children, in source order
	)
	// The postfix is built in reverse. The stack contains the tokens that remain to be written. A
	// token is either combine or a node's number plus 1, which represents the node's whole
	// strategy.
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

// A Complexity is the cost of a rule under one objective.
type Complexity struct {
	Cost   int  // the cost of the strategy that [Searcher.Optimal] returns
	Proven bool // whether Cost is proven optimal
	CKYMin int  // the cost of the [CKYMin] strategy, or 0 for a rank above [MaxCKYRank]
}

// Complexity appends the complexity of p under each of the objectives to dst, and returns the
// extended slice.
//
// If you need only costs, Complexity is much faster than calling [Searcher.Optimal] and [CKYMin].
// It factors p at most once, runs CKY only on the simple nodes, and builds no strategy for the rule.
// If the result is already cached, it takes O(n) time and does not allocate.
//
// The only possible error is ctx.Err(), in which case dst is returned unchanged.
func (s *Searcher) Complexity(ctx context.Context, p perm.Perm, objectives []Objective, dst []Complexity) ([]Complexity, error) {
	found, err := s.Compare(ctx, p, objectives, make([]Comparison, 0, usualObjectives))
	for _, c := range found {
		dst = append(dst, c.Complexity)
	}
	return dst, err
}

// usualObjectives is the number of objectives whose results fit in a stack-allocated slice.
const usualObjectives = 4

// A Comparison contains the optimal cost of a rule and the cost of [CKY] along each side. Section
// 7.5 of the paper compares these costs.
type Comparison struct {
	Complexity
	CKY [2]int // indexed by [Side]; 0 for a rank above [MaxCKYRank]
}

// Compare is like [Searcher.Complexity], but also reports the cost of [CKY] along each side.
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
	rules, err := v.solveRule(ctx, p, objectives)
	if err != nil {
		return dst, err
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

// poll returns ctx.Err() on every 1,024th turn of a loop, and nil on the other turns.
func poll(ctx context.Context, turn int) error {
	if turn%1024 != 0 {
		return nil
	}
	return ctx.Err()
}
