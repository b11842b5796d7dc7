package schemas_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"strings"

	"github.com/rulefold/rulefold/schemas"
)

// This example decodes the output of "rulefold analyze --json" for a file of five permutations.
// Some keys are left out to keep the example short.
func ExampleRuleAnalysis() {
	const output = `{
		"kind": "rules", "records": 5, "rejected": 0, "version": 1, "binarizable": 2,
		"rank": {"2": 1, "3": 1, "4": 3}, "non_binarizable_by_rank": {"4": 3},
		"most_frequent": [
			{"permutation": [2,4,1,3], "count": 2, "first": {"file": "rules.txt", "line": 3},
			 "complexity": {"parse": {"optimal": 8, "cky_min": 8}}},
			{"permutation": [3,1,4,2], "count": 1, "first": {"file": "rules.txt", "line": 4},
			 "complexity": {"parse": {"optimal": 8, "cky_min": 8}}}
		]
	}`

	var a schemas.RuleAnalysis
	if err := json.Unmarshal([]byte(output), &a); err != nil {
		log.Fatal(err)
	}
	// The same command also analyzes alignments and LCFRS, whose results have other keys.
	if a.Kind != schemas.RuleSchema {
		log.Fatalf("got an analysis of %s, want rules", a.Kind)
	}

	fmt.Printf("%d of %d rules are binarizable\n", a.Binarizable, a.Records)
	for _, rank := range a.Rank.Values() {
		fmt.Printf("rank %d: %d in all, %d non-binarizable\n", rank, a.Rank[rank], a.NonBinarizableByRank[rank])
	}
	for _, e := range a.MostFrequent {
		fmt.Printf("%v: %v is parsed in O(n^%d)\n", e.First, e.Permutation, e.Complexity["parse"].Best())
	}
	// Output:
	// 2 of 5 rules are binarizable
	// rank 2: 1 in all, 0 non-binarizable
	// rank 3: 1 in all, 0 non-binarizable
	// rank 4: 3 in all, 3 non-binarizable
	// rules.txt:3: [2 4 1 3] is parsed in O(n^8)
	// rules.txt:4: [3 1 4 2] is parsed in O(n^8)
}

// This example reads the output of "rulefold align --json", which has one line for each sentence
// pair. The weights are null for a pair that has no tree, so check them before use.
func ExampleAligned() {
	const output = `
{"links":"0-1 1-0","viterbi":-3.442,"inside":-3.442,"tree":"<0-1,1-0>","pruned":false}
{"links":"","viterbi":null,"inside":null,"tree":null,"pruned":false}
{"links":"","viterbi":null,"inside":null,"tree":null,"pruned":false,"rejected":true}
`
	decoder := json.NewDecoder(strings.NewReader(output))
	for n := 1; ; n++ {
		var a schemas.Aligned
		if err := decoder.Decode(&a); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		switch {
		case a.Rejected:
			fmt.Printf("pair %d: rejected\n", n)
		case a.Viterbi == nil:
			fmt.Printf("pair %d: no tree\n", n)
		default:
			fmt.Printf("pair %d: links %s, probability %.3f\n", n, a.Links, math.Exp(*a.Viterbi))
		}
	}
	// Output:
	// pair 1: links 0-1 1-0, probability 0.032
	// pair 2: no tree
	// pair 3: rejected
}
