package strategy

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Strategy is a binary tree whose leaves are the 1-based source positions of
// a rule's nonterminals, each once. Every inner node is a step that combines
// its two parts; which of them comes first has no bearing on the cost.
//
// As text and as JSON a strategy is nested pairs, such as [[[2,4],1],3]. For
// rank 1 that leaves 1, and the zero Strategy, of rank 0, is []. The methods
// take any depth of nesting, but encoding/json stops at 10,000.
type Strategy struct {
	// Postfix notation lets every walk of the tree be a loop, however deep
	// the tree is.
	postfix []int32
}

// combine is the operator of the postfix notation. The operands are positive.
const combine = 0

// Leaf returns the strategy that has one nonterminal, and no step. Its position
// must be positive.
func Leaf(position int) Strategy { return Strategy{[]int32{int32(position)}} }

// Join returns the strategy whose last step combines the results of two others,
// which must have no position in common.
func Join(left, right Strategy) Strategy {
	return Strategy{slices.Concat(left.postfix, right.postfix, []int32{combine})}
}

func (s Strategy) rank() int { return (len(s.postfix) + 1) / 2 }

// A Step combines two parts of a rule into one.
type Step struct {
	Left, Right, Result Part
	Cost                int // the weighted spans of the three (equation 19)
}

// A Part is a set of a rule's nonterminals.
type Part struct {
	// Positions are source positions, in the order of the strategy's leaves.
	// The parts of a strategy share one array.
	Positions []int32

	SourceSpans, TargetSpans int
}

// Steps returns the steps of s on the rule p, each after those that build its
// parts. It panics if s and p differ in rank. It takes time O(n log n).
func (s Strategy) Steps(p perm.Perm, o Objective) []Step {
	n := len(p)
	if s.rank() != n {
		panic(fmt.Sprintf("strategy: Steps of a strategy of rank %d on a rule of rank %d", s.rank(), n))
	}
	// Each part is a range of leaves, so a leaf's index tells whether it is in
	// a part. Positions 0 and n+1 stand for the rule's edges, and are in none.
	leaves := slices.DeleteFunc(slices.Clone(s.postfix), func(token int32) bool { return token == combine })
	bySource := slices.Repeat([]int{-1}, n+2)
	byTarget := slices.Clone(bySource)
	inverse := p.Inverse()
	for i, position := range leaves {
		bySource[position], byTarget[inverse[position-1]] = i, i
	}

	var (
		steps = make([]Step, 0, max(n-1, 0))
		stack []Part // not yet combined; together, leaves[:end]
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

		// Two spans fuse wherever the parts are neighbors. Looking from the
		// smaller part visits a leaf only when its part at least doubles.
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

// spans returns the part's weighted spans (equation 18).
func (p Part) spans(o Objective) int {
	return o.weight(Source)*p.SourceSpans + o.weight(Target)*p.TargetSpans
}
