package alignment_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
)

func ExampleExtractor_PhraseRules() {
	source := strings.Fields("ocha wo nomu")
	target := strings.Fields("drink some tea")
	links := []alignment.Link{{Source: 0, Target: 2}, {Source: 2, Target: 0}}

	var e alignment.Extractor
	for rule := range e.PhraseRules(source, target, links) {
		fmt.Println(rule)
	}
	// Output:
	// X -> X:1 wo X:2, X:2 some X:1
	// X -> ocha, tea
	// X -> nomu, drink
}

// drinkTea is the tree (VP (VB drink) (NP (DT some) (NN tea))).
var drinkTea = scfg.Side{
	{Kind: scfg.Open, Text: "VP"},
	{Kind: scfg.Open, Text: "VB"}, {Kind: scfg.Word, Text: "drink"}, {Kind: scfg.Close},
	{Kind: scfg.Open, Text: "NP"},
	{Kind: scfg.Open, Text: "DT"}, {Kind: scfg.Word, Text: "some"}, {Kind: scfg.Close},
	{Kind: scfg.Open, Text: "NN"}, {Kind: scfg.Word, Text: "tea"}, {Kind: scfg.Close},
	{Kind: scfg.Close},
	{Kind: scfg.Close},
}

func ExampleExtractor_TargetTreeRules() {
	source := strings.Fields("ocha wo nomu")
	links := []alignment.Link{{Source: 0, Target: 2}, {Source: 2, Target: 0}}

	var e alignment.Extractor
	for rule := range e.TargetTreeRules(source, drinkTea, links) {
		fmt.Println(rule.AppendPermutation(nil), rule)
	}
	// Output:
	// (2,1) VP -> NP:1 wo VB:2, VP(VB:2 NP:1)
	// (1) NP -> NN:1, NP(DT(some) NN:1)
	// () NN -> ocha, NN(tea)
	// () VB -> nomu, VB(drink)
}

func ExampleExtractor_SourceTreeRules() {
	target := strings.Fields("ocha wo nomu")
	links := []alignment.Link{{Source: 0, Target: 2}, {Source: 2, Target: 0}}

	var e alignment.Extractor
	for rule := range e.SourceTreeRules(drinkTea, target, links) {
		fmt.Println(rule)
	}
	// Output:
	// VP -> VP(VB:1 NP:2), NP:2 wo VB:1
	// VB -> VB(drink), nomu
	// NP -> NP(DT(some) NN:1), NN:1
	// NN -> NN(tea), ocha
}

func ExampleExtractor_ComposedTargetTreeRules() {
	source := strings.Fields("ocha wo nomu")
	links := []alignment.Link{{Source: 0, Target: 2}, {Source: 2, Target: 0}}

	var e alignment.Extractor
	rules, err := e.ComposedTargetTreeRules(source, drinkTea, links, 2)
	if err != nil {
		log.Fatal(err)
	}
	for rule := range rules {
		fmt.Println(rule)
	}
	// Output:
	// VP -> NP:1 wo VB:2, VP(VB:2 NP:1)
	// VP -> NN:1 wo VB:2, VP(VB:2 NP(DT(some) NN:1))
	// VP -> NP:1 wo nomu, VP(VB(drink) NP:1)
	// NP -> NN:1, NP(DT(some) NN:1)
	// NP -> ocha, NP(DT(some) NN(tea))
	// NN -> ocha, NN(tea)
	// VB -> nomu, VB(drink)
}

func ExampleExtractor_HieroRules() {
	source := strings.Fields("ocha wo nomu")
	target := strings.Fields("drink some tea")
	links := []alignment.Link{{Source: 0, Target: 2}, {Source: 2, Target: 0}}

	var e alignment.Extractor
	rules, err := e.HieroRules(source, target, links, alignment.HieroLimits{MaxPhrase: 10, MaxRank: 2, MaxSymbols: 5})
	if err != nil {
		log.Fatal(err)
	}
	for rule := range rules {
		fmt.Println(rule)
	}
	// Output:
	// X -> ocha, tea
	// X -> ocha wo nomu, drink some tea
	// X -> ocha wo X:1, X:1 some tea
	// X -> X:1 wo nomu, drink some X:1
	// X -> nomu, drink
}
