package lcfrs_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
)

// production returns a production with the given yield, which uses each child's components in
// order.
func production(y strategy.Yield) *lcfrs.Production {
	p, used := &lcfrs.Production{LHS: "A"}, map[int32]int32{}
	for child := range y.Rank() {
		p.RHS = append(p.RHS, fmt.Sprint("B", child+1))
	}
	for _, child := range y {
		used[child]++
		p.Symbols = append(p.Symbols, lcfrs.Symbol{Child: child, Component: used[child] * min(child, 1)})
	}
	return p
}

// parseYield parses a yield written with one digit for each variable and commas between components.
// Children are numbered from 0.
func parseYield(digits string) (y strategy.Yield) {
	for _, c := range digits {
		y = append(y, int32(strings.IndexRune(",0123456789", c)))
	}
	return y
}

// everyYield calls yield with every Yield of the given length whose children are numbered in order
// of appearance.
func everyYield(length int, yield func(strategy.Yield)) {
	var extend func(y strategy.Yield)
	extend = func(y strategy.Yield) {
		if len(y) == length {
			yield(y)
			return
		}
		for child := range int32(y.Rank() + 2) {
			extend(append(y, child))
		}
	}
	extend(nil)
}

// randomYield returns a yield in which most children have a small fan-out, and some have adjacent
// components.
func randomYield(rng *rand.Rand, rank int) (y strategy.Yield) {
	most := 1 + rng.IntN(3)
	for child := range int32(rank + 1) {
		y = append(y, slices.Repeat([]int32{child}, 1+rng.IntN(most)-int(1-min(child, 1)))...)
	}
	rng.Shuffle(len(y), func(i, j int) { y[i], y[j] = y[j], y[i] })
	for range rng.IntN(3) {
		i := rng.IntN(len(y))
		y = slices.Insert(y, i, slices.Repeat(y[i:i+1], 1+rng.IntN(4))...)
	}
	return y
}

// spans counts the maximal runs of variables whose children are in a set.
func spans(y strategy.Yield, set uint) (n int) {
	in := func(i int) bool { return i >= 0 && y[i] > 0 && set>>(y[i]-1)&1 != 0 }
	for i := range y {
		if in(i) && !in(i-1) {
			n++
		}
	}
	return n
}

// allCosts returns the costs of the strategies that no other strategy beats in both measures.
func allCosts(y strategy.Yield) []strategy.Cost {
	if y.Rank() < 2 {
		return []strategy.Cost{{FanOut: y.FanOut(), Complexity: y.FanOut() + len(slices.DeleteFunc(slices.Clone(y), func(c int32) bool { return c == 0 }))}}
	}
	all := uint(1)<<y.Rank() - 1
	costs, fanOut := make([][]strategy.Cost, all+1), make([]int, all+1)
	for set := uint(1); set <= all; set++ {
		if set&(set-1) == 0 {
			for _, child := range y {
				if int(child) == bits.Len(set) {
					fanOut[set]++
				}
			}
			costs[set] = []strategy.Cost{{}}
			continue
		}
		if fanOut[set] = spans(y, set); set == all {
			fanOut[set] = y.FanOut()
		}
		for a := (set - 1) & set; a > set^a; a = (a - 1) & set {
			for _, left := range costs[a] {
				for _, right := range costs[set^a] {
					c := strategy.Cost{
						FanOut:     max(left.FanOut, right.FanOut, fanOut[set]),
						Complexity: max(left.Complexity, right.Complexity, fanOut[set]+fanOut[a]+fanOut[set^a]),
					}
					if !slices.ContainsFunc(costs[set], func(d strategy.Cost) bool { return d.FanOut <= c.FanOut && d.Complexity <= c.Complexity }) {
						costs[set] = append(costs[set], c)
					}
				}
			}
		}
	}
	return costs[all]
}

// evaluate applies a production's function to tuples of strings.
func evaluate(p *lcfrs.Production, tuples map[string][]string) []string {
	tuple := []string{""}
	for _, s := range p.Symbols {
		switch {
		case s == lcfrs.Separator:
			tuple = append(tuple, "")
		case !s.IsVariable():
			tuple[len(tuple)-1] += s.Word + " "
		case tuples[p.RHS[s.Child-1]] == nil:
			tuple[len(tuple)-1] += fmt.Sprint(p.RHS[s.Child-1], ".", s.Component, " ")
		default:
			tuple[len(tuple)-1] += tuples[p.RHS[s.Child-1]][s.Component-1]
		}
	}
	return tuple
}
