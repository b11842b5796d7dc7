package lcfrs_test

import (
	"context"
	"fmt"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
)

// p0 is the running example of Gómez-Rodríguez et al. (2009).
var p0 = &lcfrs.Production{LHS: "A", RHS: []string{"B1", "B2", "B3"}, Symbols: []lcfrs.Symbol{
	{Child: 1, Component: 1}, {Word: "a"}, {Child: 2, Component: 1}, {Child: 1, Component: 2},
	lcfrs.Separator,
	{Child: 3, Component: 1}, {Word: "b"}, {Child: 3, Component: 2},
}}

// This is Example 4 of the paper. p0 is A -> B1 B2 B3 : <x1.1 "a" x2.1 x1.2, x3.1 "b" x3.2>.
func ExampleProduction_Endpoints() {
	fmt.Println(p0.Endpoints())
	// Output: [[0 1 2 3] [1 2] [4 6]]
}

// This is Example 5 of the paper. p0 is A -> B1 B2 B3 : <x1.1 "a" x2.1 x1.2, x3.1 "b" x3.2>.
func ExampleReduce() {
	p1, p2 := lcfrs.Reduce(p0, 2, 3, "X")
	fmt.Println(&p1)
	fmt.Println(&p2)
	// Output:
	// A -> B1 X : <x1.1 x2.1 x1.2, x2.2>
	// X -> B2 B3 : <"a" x1.1, x2.1 "b" x2.2>
}

func ExampleSplitter() {
	var searcher strategy.Searcher
	best, _ := searcher.Binarize(context.Background(), p0.AppendYield(nil), strategy.Goal{})
	fmt.Printf("%v %+v\n", best.Strategy, best.Cost)

	var splitter lcfrs.Splitter
	fmt.Println(splitter.Split(p0, best.Strategy, func(virtual *lcfrs.Production) string {
		virtual.LHS = "X"
		fmt.Println(virtual)
		return virtual.LHS
	}))
	// Output:
	// [[1,2],3] {FanOut:2 Complexity:5}
	// X -> B1 B2 : <x1.1 "a" x2.1 x1.2>
	// A -> X B3 : <x1.1, x2.1 "b" x2.2>
}
