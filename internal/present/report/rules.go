package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

func addRules(d *document.Document, results []result) {
	for _, r := range wholes(results) {
		if r.Rules.Weight != "" {
			d.Add(r.note("Each rule is weighted by its value of %q.", r.Rules.Weight))
		}
	}
	if addIfEmpty(d, results, "rules") {
		return
	}
	addCompared(d, results, totals(results), ranks(results), branchingFactors(results))
	hard := slices.DeleteFunc(slices.Clone(results), func(r result) bool { return nonBinarizable(r) == 0 })
	if len(hard) == 0 {
		d.Add(document.Note{Text: "Every rule is binarizable, so there is no table of complexities.", Apart: true})
		return
	}
	if searched := slices.DeleteFunc(slices.Clone(hard), func(r result) bool { return len(r.Rules.Objectives) == 0 }); len(searched) > 0 {
		addCompared(d, searched, complexities(searched))
		addApproximations(d, searched)
		addComplexityNotes(d, detailed(searched))
	}
	for _, r := range detailed(hard) {
		a := r.Rules
		if d.Add(examples(r.says("Most frequent non-binarizable permutations"), a.MostFrequent, a.Objectives)); len(a.Objectives) > 0 {
			d.Add(examples(r.says("Most costly non-binarizable permutations, by %s", a.Objectives[0]), a.MostCostly, a.Objectives))
		}
	}
}

func nonBinarizable(r result) int64 { return r.Records - r.Rules.Binarizable }

func ruleHighlights(r result) document.Highlights {
	return document.Highlights{
		{Value: wording.Count(r.Records), Label: "rules"},
		{Value: percentOf(r.Rules.Binarizable, r.Records), Label: "binarizable"},
		{Value: percentOf(r.Rules.Monotone, r.Records), Label: "monotone (straight or inverted)"},
		{Value: greatest(r.Rules.BranchingFactor), Label: "greatest branching factor"},
	}
}

// totals returns the table of overall counts. It has a column of explanatory notes, except when
// there are groups, whose columns need the room.
func totals(results []result) *document.Table {
	t := &document.Table{Title: "Totals", Columns: columns("<(which)")}
	heads, grouped := []string{"(rules)", "(share)", "<(note)"}, slices.ContainsFunc(results, result.isGroup)
	if grouped {
		heads = heads[:2]
	}
	for _, r := range results {
		t.Columns = append(t.Columns, columnsUnder(r.groups(), heads...)...)
	}
	add := func(name string, of func(result) []cell) {
		row := []cell{{Text: name}}
		for _, r := range results {
			cells := make([]cell, len(heads))
			copy(cells, of(r))
			row = append(row, cells...)
		}
		t.Rows = append(t.Rows, row)
	}
	part := func(r result, n *int64, note string) []cell {
		if n == nil {
			return nil
		}
		return []cell{count(*n), shareOf(*n, r.Records), {Text: note}}
	}
	add("rules", func(r result) []cell { return []cell{count(r.Records)} })
	add("monotone", func(r result) []cell { return part(r, &r.Rules.Monotone, "straight or inverted") })
	if slices.ContainsFunc(results, func(r result) bool { return r.Rules.Straight != nil }) {
		add("straight", func(r result) []cell { return part(r, r.Rules.Straight, "same order on both sides, or rank 0 or 1") })
		add("inverted", func(r result) []cell { return part(r, r.Rules.Inverted, "reversed on the target side") })
	}
	add("binarizable", func(r result) []cell { return part(r, &r.Rules.Binarizable, "") })
	add("non-binarizable", func(r result) []cell {
		if n := nonBinarizable(r); n > 0 {
			return part(r, &n, "with "+wording.Counted(r.Rules.DistinctNonBinarizable, "distinct permutation"))
		}
		return part(r, new(int64), "")
	})
	if grouped {
		add("of those, distinct permutations", func(r result) []cell { return []cell{count(r.Rules.DistinctNonBinarizable)} })
	}
	return t
}

func ranks(results []result) *document.Table {
	t := newTally("rank")
	for _, r := range results {
		all, hard := r.Rules.Rank, r.Rules.NonBinarizableByRank
		t.addCounts(r.groups(), "rules", all, count)
		t.add(r.groups(), "share of\nrules", func(rank int) cell { return shareOf(all[rank], r.Records) })
		t.add(r.groups(), "non-\nbinarizable", func(rank int) cell { return count(hard[rank]) })
		t.add(r.groups(), "share of\nthis rank", func(rank int) cell { return shareOf(hard[rank], all[rank]) })
	}
	// Every rank has some binarizable permutations, so never let the share round to 100%.
	t.add(nil, "share among all\npermutations", func(rank int) cell { return share(min(1-perm.BinarizableShare(rank), 1-1e-9)) })
	return t.table("Rules by rank (Huang et al. 2009, Figure 12)")
}

func branchingFactors(results []result) *document.Table {
	t := newTally("branching factor")
	for _, r := range results {
		t.addCounts(r.groups(), "rules", r.Rules.BranchingFactor, count)
		t.add(r.groups(), "share", func(k int) cell { return shareOf(r.Rules.BranchingFactor[k], r.Records) })
	}
	return t.table("Rules by branching factor (Zhang and Gildea 2007)")
}

func complexities(results []result) *document.Table {
	t := newTally("k")
	for _, r := range results {
		for _, objective := range r.Rules.Objectives {
			c := r.Rules.Complexity[objective]
			t.addCounts(r.groups(objective), "optimal", c.Optimal, countOrBlank)
			if len(c.Unproven) > 0 {
				t.addCounts(r.groups(objective), "unproven", c.Unproven, countOrBlank)
			}
			t.addCounts(r.groups(objective), "cky-min", c.CKYMin, countOrBlank)
		}
	}
	table := t.table("Non-binarizable rules by complexity, the k of O(n^k) (Huang et al. 2009, Table 4)")
	slices.Reverse(table.Rows)
	return table
}

func addComplexityNotes(d *document.Document, results []result) {
	for _, r := range results {
		a := r.Rules
		if slices.ContainsFunc(a.Objectives, func(o string) bool { return len(a.Complexity[o].Unproven) > 0 }) {
			d.Add(r.note("Unproven: the search gave up, and a cheaper strategy may exist. Raise --max-work to search longer."))
		}
		if n := nonBinarizable(r) - a.Complexity[a.Objectives[0]].CKYMin.Total(); n > 0 {
			d.Add(r.note("The CKY counts leave out %s of rank above %d.", wording.Counted(n, "rule"), strategy.MaxCKYRank))
		}
	}
}

func examples(title string, list []schemas.Example, objectives []string) *document.Gallery {
	g := &document.Gallery{Title: title, Key: permutationKey}
	if len(objectives) > 0 {
		g.Hint = "with the complexity k for each objective"
	}
	for _, e := range list {
		costs := make([]string, len(objectives))
		for i, objective := range objectives {
			costs[i] = objective + " " + cost(e.Complexity[objective])
		}
		first := e.First.String()
		if e.Rule != "" {
			first += ": " + abridge(e.Rule, 300)
		}
		g.Examples = append(g.Examples, document.Example{
			Name:    abridge(perm.Perm(e.Permutation).String(), 100) + " ",
			Facts:   strings.TrimSuffix(wording.Counted(e.Count, "rule")+"; "+strings.Join(costs, ", "), "; "),
			Lines:   []string{wording.Escape(first)},
			Drawing: drawPermutation(e.Permutation),
		})
	}
	return g
}

func cost(c schemas.Complexity) string {
	if c.Unproven > 0 {
		return fmt.Sprintf("%d (unproven)", c.Unproven)
	}
	return fmt.Sprint(c.Optimal)
}
