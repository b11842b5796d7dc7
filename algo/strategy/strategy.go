package strategy

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Strategy is an order in which to combine the nonterminals of a rule. It is a binary tree whose
// leaves are the 1-based source positions of the nonterminals, each occurring once. Every inner
// node is a step that combines its two parts. The order of the two parts does not affect the cost.
// For an LCFRS production, the leaves are the 1-based numbers of the children.
//
// As text and as JSON, a strategy is written as nested pairs, such as [[[2,4],1],3]. The strategy
// of rank 1 is written 1. The zero value is the strategy of rank 0, and is written []. The methods
// of Strategy accept any depth of nesting, but package encoding/json stops at a depth of 10,000.
type Strategy struct {
	// postfix is the tree in postfix notation: [[2,4],1] is 2, 4, combine, 1, combine. This form
	// lets a loop walk the tree, however deep it is.
	postfix []int32
}

// combine is the operator of the postfix notation. The operands are positive.
const combine = 0

// Leaf returns the strategy that consists of one nonterminal and has no steps. The position must be
// positive.
func Leaf(position int) Strategy { return Strategy{[]int32{int32(position)}} }

// Join returns the strategy whose last step combines the results of left and right. The two
// strategies must have no position in common.
func Join(left, right Strategy) Strategy {
	return Strategy{slices.Concat(left.postfix, right.postfix, []int32{combine})}
}

func (s Strategy) rank() int { return (len(s.postfix) + 1) / 2 }

// A Step combines two parts of a rule into one.
type Step struct {
	Left, Right, Result Part
	Cost                int // the sum of the weighted spans of the three parts (equation 19)
}

// A Part is a set of a rule's nonterminals.
type Part struct {
	// Positions lists the source positions of the nonterminals, in the order of the strategy's
	// leaves. The Positions of all the parts from one call of Steps share an underlying array.
	Positions []int32

	// SourceSpans and TargetSpans count the contiguous spans that the part covers on each side.
	SourceSpans, TargetSpans int
}

// Steps returns the steps that s takes on the permutation p, with their costs under the objective
// o. Each step comes after the steps that build its two parts. Steps takes O(n log n) time. It
// panics if s and p differ in rank.
func (s Strategy) Steps(p perm.Perm, o Objective) []Step {
	n := len(p)
	if s.rank() != n {
		panic(fmt.Sprintf("strategy: Steps called with a strategy of rank %d on a rule of rank %d", s.rank(), n))
	}
	// Each part is a contiguous range of leaves, so a leaf's index shows whether the leaf is in a
	// part. bySource and byTarget map a position to that index. Positions 0 and n+1 represent the
	// ends of the rule, and belong to no part.
	leaves := slices.DeleteFunc(slices.Clone(s.postfix), func(token int32) bool { return token == combine })
	bySource := slices.Repeat([]int{-1}, n+2)
	byTarget := slices.Clone(bySource)
	inverse := p.Inverse()
	for i, position := range leaves {
		bySource[position], byTarget[inverse[position-1]] = i, i
	}

	var (
		steps = make([]Step, 0, max(n-1, 0))
		stack []Part // the parts not yet combined; together they cover leaves[:end]
		end   int
	)
	for _, token := range s.postfix {
		if token != combine {
			end++
			stack = append(stack, Part{leaves[end-1 : end : end], 1, 1})
			continue
		}
		left, right := stack[len(stack)-2], stack[len(stack)-1]
		middle := end - len(right.Positions)
		start := middle - len(left.Positions)
		result := Part{leaves[start:end:end], left.SourceSpans + right.SourceSpans, left.TargetSpans + right.TargetSpans}

		// Two spans fuse wherever the two parts are adjacent. To find those places, scan only the
		// smaller part. A leaf is then visited only when its part at least doubles in size, which
		// happens O(log n) times.
		smaller, lo, hi := left, middle, end
		if len(right.Positions) < len(left.Positions) {
			smaller, lo, hi = right, start, middle
		}
		for _, position := range smaller.Positions {
			for _, offset := range [...]int32{-1, 1} {
				if i := bySource[position+offset]; lo <= i && i < hi {
					result.SourceSpans--
				}
				if i := byTarget[inverse[position-1]+offset]; lo <= i && i < hi {
					result.TargetSpans--
				}
			}
		}
		steps = append(steps, Step{left, right, result, left.spans(o) + right.spans(o) + result.spans(o)})
		stack = append(stack[:len(stack)-2], result)
	}
	return steps
}

// spans returns the number of spans of p, weighted by o (equation 18).
func (p Part) spans(o Objective) int {
	return o.weight(Source)*p.SourceSpans + o.weight(Target)*p.TargetSpans
}
