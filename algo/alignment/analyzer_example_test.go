package alignment_test

import (
	"fmt"

	"github.com/rulefold/rulefold/algo/alignment"
)

func ExampleAnalyzer_Match() {
	// Source word 0 links to two target words. The matching takes the link that crosses no other
	// link.
	links := []alignment.Link{
		{Source: 0, Target: 0}, {Source: 0, Target: 3},
		{Source: 1, Target: 2}, {Source: 4, Target: 1},
	}
	var a alignment.Analyzer
	m := a.Match(links)
	for _, l := range m.Links {
		fmt.Printf("%d-%d ", l.Source, l.Target)
	}
	fmt.Println(m.AppendPermutation(nil), m.Choice)
	// Output: 0-0 4-1 1-2 (1,3,2) true
}

func ExampleAnalyzer_PhraseTree() {
	// I do not know / je ne sais pas
	links := []alignment.Link{
		{Source: 0, Target: 0},
		{Source: 2, Target: 1}, {Source: 2, Target: 3},
		{Source: 3, Target: 2},
	}
	var a alignment.Analyzer
	tree := a.PhraseTree(links)
	for i := range tree.Len() {
		p := tree.Node(i)
		fmt.Println(i, p.Source, p.Target, p.Children)
	}
	fmt.Println("rank", tree.Rank())
	// Output:
	// 0 {0 1} {0 1} []
	// 1 {3 4} {2 3} []
	// 2 {2 4} {1 4} [1]
	// 3 {0 4} {0 4} [0 2]
	// rank 2
}

func ExampleAnalyzer_Measure() {
	// The permutation (2,4,1,3), and a second link for the last target word.
	links := []alignment.Link{
		{Source: 1, Target: 0}, {Source: 4, Target: 1}, {Source: 0, Target: 2},
		{Source: 2, Target: 3}, {Source: 3, Target: 3, Possible: true},
	}
	var a alignment.Analyzer
	fmt.Printf("%+v\n", a.Measure(links))
	// Output: {Links:5 Matched:4 BranchingFactor:4 PhraseRank:4 LongNonBinary:false Choice:false}
}
