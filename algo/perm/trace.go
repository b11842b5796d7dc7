package perm

import "slices"

// A Step is one row of a shift-reduce trace (Zhang and Gildea 2007, Table 1). It contains the
// parser's state and the operation that the parser performs in that state.
type Step struct {
	Stack    []Span // the blocks found so far, from the bottom up
	Consumed int    // how many numbers have been shifted; the rest are still to be read
	Reduce   Perm   // the pattern of the reduction, or nil if the operation is a shift
}

// A Span is the range of source positions from First to Last, inclusive, counted from 1.
type Span struct{ First, Last int }

// Trace returns the steps that [Factorizer.ShiftReduce] takes on p with no limit on k. After the
// last step, the stack contains the single span from 1 to len(p).
//
// A trace is meant for people to read. Every step has its own copy of the stack, so Trace takes
// O(n²) time and memory. It panics if p is invalid.
func Trace(p Perm) []Step {
	var f Factorizer
	tree, ok := f.ShiftReduce(p, len(p))
	if !ok {
		panic(p.Validate())
	}
	// Each operation created exactly one node, so the nodes in order are a log of the operations.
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
