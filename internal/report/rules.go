package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
)

// Analysis writes the tables of an analysis.
func Analysis(w io.Writer, a *schemas.Analysis) {
	switch {
	case a.Alignments != nil:
		alignmentAnalysis(w, a.Alignments)
	case a.LCFRS != nil:
		productionAnalysis(w, a.LCFRS)
	default:
		ruleAnalysis(w, a.Rules)
	}
}

func ruleAnalysis(w io.Writer, a *schemas.RuleAnalysis) {
	Summary(w, &a.Summary)
	if a.Weight != "" {
		fmt.Fprintf(w, "Each rule counts as often as its column %q says.\n", a.Weight)
	}
	if a.Records == 0 {
		fmt.Fprintln(w, "\nThere are no rules.")
		return
	}
	totals(a).write(w)
	ranks(a).write(w)
	branchingFactors(a).write(w)
	if a.Binarizable == a.Records {
		fmt.Fprintln(w, "\nEvery rule is binarizable, so there is no table of complexities.")
		return
	}
	complexities(a).write(w)
	complexityNotes(w, a)
	examples(w, "Most frequent non-binarizable permutations", a.MostFrequent, a.Objectives)
	examples(w, "Most costly non-binarizable permutations, by "+a.Objectives[0], a.MostCostly, a.Objectives)
}

func totals(a *schemas.RuleAnalysis) *grid {
	g := &grid{title: "Totals", align: "lrrl"}
	hard := a.Records - a.Binarizable
	g.add("rules", Count(a.Records), "", "")
	g.add("monotone", Count(a.Monotone), percentOf(a.Monotone, a.Records), "")
	g.add("binarizable", Count(a.Binarizable), percentOf(a.Binarizable, a.Records), "")
	distinct := ""
	if hard > 0 {
		distinct = "with " + Counted(a.DistinctNonBinarizable, "distinct permutation")
	}
	g.add("non-binarizable", Count(hard), percentOf(hard, a.Records), distinct)
	return g
}

func ranks(a *schemas.RuleAnalysis) *grid {
	g := &grid{
		title: "Rules by rank (Huang et al. 2009, Figure 12)",
		header: []table.Row{
			{"", "", "share of", "non-", "share of", "share among all"},
			{"rank", "rules", "rules", "binarizable", "this rank", "permutations"},
		},
		align: "r",
	}
	for _, rank := range a.Rank.Values() {
		n, hard := a.Rank[rank], a.NonBinarizableByRank[rank]
		// Some permutations of every rank are binarizable, however few.
		amongAll := min(1-perm.BinarizableShare(rank), 1-1e-9)
		g.add(rank, Count(n), percentOf(n, a.Records), Count(hard), percentOf(hard, n), percent(amongAll))
	}
	return g
}

func branchingFactors(a *schemas.RuleAnalysis) *grid {
	g := &grid{
		title:  "Rules by branching factor (Zhang and Gildea 2007)",
		header: []table.Row{{"branching factor", "rules", "share"}},
		align:  "r",
	}
	for _, k := range a.BranchingFactor.Values() {
		g.add(k, Count(a.BranchingFactor[k]), percentOf(a.BranchingFactor[k], a.Records))
	}
	return g
}

func complexities(a *schemas.RuleAnalysis) *grid {
	g := &grid{
		title:  "Non-binarizable rules by complexity, the k of O(n^k) (Huang et al. 2009, Table 4)",
		header: []table.Row{{""}, {"k"}},
		align:  "r",
	}
	var columns []schemas.Histogram
	var all schemas.Histogram
	addColumn := func(objective, name string, h schemas.Histogram) {
		g.header[0], g.header[1] = append(g.header[0], objective), append(g.header[1], name)
		columns = append(columns, h)
		all.Merge(h)
	}
	for _, objective := range a.Objectives {
		t := a.Complexity[objective]
		addColumn(objective, "optimal", t.Optimal)
		if len(t.Unproven) > 0 {
			addColumn("", "unproven", t.Unproven)
		}
		addColumn("", "cky-min", t.CKYMin)
	}
	for _, k := range slices.Backward(all.Values()) {
		row := table.Row{k}
		for _, h := range columns {
			row = append(row, countOrBlank(h[k]))
		}
		g.add(row...)
	}
	return g
}

func complexityNotes(w io.Writer, a *schemas.RuleAnalysis) {
	if slices.ContainsFunc(a.Objectives, func(o string) bool { return len(a.Complexity[o].Unproven) > 0 }) {
		fmt.Fprintln(w, "Unproven: the search gave up, and a cheaper strategy may exist. See --max-work.")
	}
	if n := a.Records - a.Binarizable - a.Complexity[a.Objectives[0]].CKYMin.Total(); n > 0 {
		fmt.Fprintf(w, "cky-min leaves out %s of rank above %d.\n", Counted(n, "rule"), strategy.MaxCKYRank)
	}
}

func examples(w io.Writer, title string, list []schemas.Example, objectives []string) {
	fmt.Fprintf(w, "\n%s\n", title)
	for _, e := range list {
		costs := make([]string, len(objectives))
		for i, objective := range objectives {
			costs[i] = objective + " " + cost(e.Complexity[objective])
		}
		fmt.Fprintf(w, " %s  %s; %s\n", abridge(perm.Perm(e.Permutation).String(), 100), Counted(e.Count, "rule"), strings.Join(costs, ", "))
		example := e.First.String()
		if e.Rule != "" {
			example += ": " + abridge(e.Rule, 300)
		}
		fmt.Fprintf(w, "   %s\n", Escape(example))
	}
}

func cost(c schemas.Complexity) string {
	if c.Unproven > 0 {
		return fmt.Sprintf("%d (unproven)", c.Unproven)
	}
	return fmt.Sprint(c.Optimal)
}
