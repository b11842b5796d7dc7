package strategy

import "github.com/rulefold/rulefold/algo/perm"

// LeftToRight returns the strategy that adds one nonterminal at a time in the
// order of the given side, leaving gaps on the other. It is the monolingual
// binarization that Huang et al. (2009, sections 2 and 5.3) take as their
// baseline. It takes linear time, and is proven only if it is binary's cost.
func LeftToRight(p perm.Perm, o Objective, side Side) Result {
	if len(p) < 2 {
		return stepless(len(p))
	}
	var c chart
	c.orient(p, side)
	cost := o.oneSidedCost(side, c.sweep())
	return Result{Strategy: Strategy{c.appendSweep(nil)}, Cost: cost, Proven: cost == o.binaryCost(), Work: int64(len(p) - 1)}
}
