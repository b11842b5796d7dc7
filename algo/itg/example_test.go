package itg_test

import (
	"context"
	"fmt"
	"math"

	"github.com/rulefold/rulefold/algo/itg"
)

// This example parses a pair of one-word sentences with the grammar in Figure 1 of Gascó, Sánchez
// and Benedí (2010). The best tree leaves both words unlinked. Wu's original search cannot find
// that tree, but the enlarged search can.
func ExampleParser() {
	const p, q = 0.245, 0.25
	g := &itg.Grammar{Nonterminals: 1, Starts: []int{0}, Rules: []itg.Rule{{Weight: p}, {Inverted: true, Weight: p}}}
	pair := &itg.Pair{Source: itg.Sentence{Len: 1}, Target: itg.Sentence{Len: 1}, Leaves: []itg.Leaf{
		{Source: 0, Target: itg.None, Weight: q},
		{Source: itg.None, Target: 0, Weight: q},
		{Source: 0, Target: 0, Weight: 1 - 2*p - 2*q},
	}}
	for _, parser := range []*itg.Parser{{Original: true}, {}} {
		parse, err := parser.Parse(context.Background(), g, pair)
		if err != nil {
			panic(err)
		}
		fmt.Printf("%v %.5f %.5f\n", parse.Tree, math.Exp(parse.Viterbi), math.Exp(parse.Inside))
	}
	// Output:
	// 0-0 0.01000 0.01000
	// [0-,-0] 0.01531 0.07125
}
