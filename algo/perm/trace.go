package perm

import "slices"

// A Step is one row of a shift-reduce trace (Zhang and Gildea 2007, Table 1):
// the parser's state, and the operation that it then performs.
type Step struct {
	Stack    []Span // the blocks found so far, from the bottom up
	Consumed int    // how many numbers have been shifted; the rest are input
	Reduce   Perm   // the pattern by which it reduces, or nil if it shifts
}

// A Span is the source positions from First to Last, inclusive, counting from 1.
type Span struct{ First, Last int }

// Trace returns the steps that [Factorizer.ShiftReduce] takes on p with no
// limit on k. After the last, the stack is the one span from 1 to len(p).
//
// A trace is for people to read: every step has its own copy of the stack, so
// it takes O(n²) time and memory. Trace panics if p is invalid.
func Trace(p Perm) []Step {
	var f Factorizer
	tree, ok := f.ShiftReduce(p, len(p))
	if !ok {
		panic(p.Validate())
	}
	// Each operation made one node, so the nodes in order are the parser's log.
	steps := make([]Step, tree.Len())
	var stack []Span
	consumed := 0
	for i := range steps {
		n := tree.Node(i)
		steps[i] = Step{slices.Clone(stack), consumed, n.AppendPattern(nil)}
		if len(n.Children()) == 0 {
			consumed++
		}
		lo, hi := n.Source()
		stack = append(stack[:len(stack)-len(n.Children())], Span{lo, hi})
	}
	return steps
}
