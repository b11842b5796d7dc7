package main

import (
	"fmt"
	"io"

	"github.com/rulefold/rulefold/schemas"
)

func printTables(w io.Writer, a *schemas.RuleAnalysis) {
	fmt.Fprintln(w, "Figure 12: rules by rank")
	fmt.Fprintln(w, "rank      rules  non-binarizable")
	for _, rank := range a.Rank.Values() {
		fmt.Fprintf(w, "%4d %10d %16d\n", rank, a.Rank[rank], a.NonBinarizableByRank[rank])
	}

	fmt.Fprintln(w, "\nTable 4: non-binarizable rules by the k of O(n^k)")
	fmt.Fprintln(w, "objective       k    optimal   unproven    cky-min")
	for _, objective := range a.Objectives {
		table := a.Complexity[objective]
		var all schemas.Histogram
		all.Merge(table.Optimal)
		all.Merge(table.Unproven)
		all.Merge(table.CKYMin)
		for _, k := range all.Values() {
			fmt.Fprintf(w, "%-13s %3d %10d %10d %10d\n", objective, k, table.Optimal[k], table.Unproven[k], table.CKYMin[k])
		}
	}
}
