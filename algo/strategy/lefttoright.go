package strategy

import "github.com/rulefold/rulefold/algo/perm"

// LeftToRight returns the strategy that adds one nonterminal at a time, in their order on the given
// side. Its parts may have gaps on the other side. This is the monolingual binarization that Huang
// et al. (2009, sections 2 and 5.3) use as their baseline.
//
// LeftToRight takes O(n) time. The result is marked as proven only if no step has a gap.
func LeftToRight(p perm.Perm, o Objective, side Side) Result {
	if len(p) < 2 {
		return stepless(len(p))
	}
	var c chart
	c.orient(p, side)
	cost := o.oneSidedCost(side, c.sweep())
	return Result{Strategy: Strategy{c.appendSweep(nil)}, Cost: cost, Proven: cost == o.binaryCost(), Work: int64(len(p) - 1)}
}
