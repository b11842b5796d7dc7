package strategy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
)

func ExampleSearcher_Optimal() {
	var searcher strategy.Searcher
	for _, o := range strategy.DefaultObjectives() {
		r, err := searcher.Optimal(context.Background(), perm.Perm{4, 7, 3, 8, 1, 6, 2, 5}, o)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(o, r.Cost, r.Proven, r.Strategy)
	}
	// Output:
	// parse 8 true [[[[4,7],3],8],[[[1,6],2],5]]
	// 3gram-target 11 true [[[[4,7],3],8],[[[1,6],2],5]]
	// 3gram-source 13 true [[[1,[[[[2,3],4],5],6]],7],8]
}

func ExampleSearcher_Complexity() {
	// The permutation in Figure 15 of the paper. Its best strategy has gaps on both sides.
	p := perm.Perm{1, 9, 3, 11, 5, 13, 7, 15, 2, 10, 4, 12, 6, 14, 8, 16}
	var (
		searcher strategy.Searcher
		parse    strategy.Objective
	)
	costs, err := searcher.Complexity(context.Background(), p, []strategy.Objective{parse}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", costs[0])
	// Output: {Cost:10 Proven:true CKYMin:16}
}

func ExampleCKY() {
	// With a language model on the target, gaps are cheaper on the source.
	o, err := strategy.ParseObjective("3gram-target")
	if err != nil {
		log.Fatal(err)
	}
	for _, side := range []strategy.Side{strategy.Source, strategy.Target} {
		r, err := strategy.CKY(perm.Perm{2, 4, 1, 3}, o, side)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(side, r.Cost, r.Strategy)
	}
	// Output:
	// source 13 [[[1,2],3],4]
	// target 11 [[[2,4],1],3]
}

func ExampleCKYMin() {
	r, err := strategy.CKYMin(perm.Perm{2, 5, 4, 1, 3}, strategy.Objective{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Cost, r.Proven)
	// Output: 8 true
}

func ExampleExhaustive() {
	r, err := strategy.Exhaustive(perm.Perm{2, 1, 4, 3}, strategy.Objective{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Cost, r.Strategy)
	// Output: 6 [[1,2],[3,4]]
}

func ExampleBestFirst() {
	p := perm.Perm{4, 7, 3, 8, 1, 6, 2, 5}
	for _, search := range []func(perm.Perm, strategy.Objective) (strategy.Result, error){strategy.Exhaustive, strategy.BestFirst} {
		r, err := search(p, strategy.Objective{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("cost %d after %d pairs\n", r.Cost, r.Work)
	}
	// Output:
	// cost 8 after 3025 pairs
	// cost 8 after 861 pairs
}

func ExampleStrategy_Steps() {
	var s strategy.Strategy
	if err := s.UnmarshalJSON([]byte("[[[2,4],1],3]")); err != nil {
		log.Fatal(err)
	}
	for _, step := range s.Steps(perm.Perm{2, 4, 1, 3}, strategy.Objective{}) {
		fmt.Printf("%v + %v leaves %d source and %d target spans, and costs %d\n",
			step.Left.Positions, step.Right.Positions, step.Result.SourceSpans, step.Result.TargetSpans, step.Cost)
	}
	// Output:
	// [2] + [4] leaves 2 source and 1 target spans, and costs 7
	// [2 4] + [1] leaves 2 source and 1 target spans, and costs 8
	// [2 4 1] + [3] leaves 1 source and 1 target spans, and costs 7
}
