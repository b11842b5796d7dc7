package earley_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/earley"
)

// This example parses a pair of four-word sentences. The first rule reorders four daughters in a
// way that no inversion transduction grammar can. The second rule pairs source word 7 with target
// word 9.
func ExampleRuleParser() {
	const phrase, word = 0, 1
	grammar, err := earley.NewGrammar([]earley.Rule{
		{LHS: phrase, Weight: 1, Daughters: []earley.Daughter{
			{Category: word, Ranks: [2]int{1, 3}}, {Category: word, Ranks: [2]int{2, 1}},
			{Category: word, Ranks: [2]int{3, 4}}, {Category: word, Ranks: [2]int{4, 2}},
		}},
		{LHS: word, Weight: 0.5, Daughters: []earley.Daughter{{Category: earley.None, Words: [2]int32{7, 9}, Ranks: [2]int{1, 1}}}},
	}, []int{phrase})
	if err != nil {
		log.Fatal(err)
	}
	parser := earley.RuleParser{Grammar: grammar}
	parse, err := parser.Parse(context.Background(), &earley.Pair{
		Words: [2][]int32{{7, 7, 7, 7}, {9, 9, 9, 9}},
		Links: []alignment.Link{{Source: 0, Target: 2}, {Source: 1, Target: 0}, {Source: 2, Target: 3}, {Source: 3, Target: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d daughters, weight %.4f\n", len(parse.Tree.Daughters), math.Exp(parse.Inside))
	// Output: 4 daughters, weight 0.0625
}
