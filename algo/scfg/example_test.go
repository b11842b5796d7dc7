package scfg_test

import (
	"fmt"

	"github.com/rulefold/rulefold/algo/scfg"
)

func ExampleRule() {
	r := &scfg.Rule{
		LHS: "VP",
		Source: scfg.Side{
			{Kind: scfg.Nonterminal, Index: 1, Text: "NP"},
			{Kind: scfg.Word, Text: "wo"},
			{Kind: scfg.Nonterminal, Index: 2, Text: "VB"},
		},
		Target: scfg.Side{
			{Kind: scfg.Open, Text: "VP"},
			{Kind: scfg.Nonterminal, Index: 2, Text: "VB"},
			{Kind: scfg.Nonterminal, Index: 1, Text: "NP"},
			{Kind: scfg.Close},
		},
	}
	fmt.Println(r)
	fmt.Println(r.AppendPermutation(nil), r.Source.IsTree(), r.Target.IsTree())
	// Output:
	// VP -> NP:1 wo VB:2, VP(VB:2 NP:1)
	// (2,1) false true
}

func ExampleRule_String() {
	fmt.Println(&scfg.Rule{LHS: "X", Source: scfg.Side{{Text: "ne"}}})
	// Output: X -> ne, ε
}
