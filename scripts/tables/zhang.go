package main

import (
	"context"
	"fmt"
	"maps"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// branchingFactors is Table 2 of Zhang and Gildea (2007).
func branchingFactors(ctx context.Context, dir folder) (*comparison, error) {
	type H = schemas.Histogram
	type row struct {
		name, source string
		factors      H
		long         int64
		choice       string
	}
	c := &comparison{title: "Zhang and Gildea 2007, Table 2: sentence pairs by branching factor"}
	var rows []row
	for _, l := range []struct {
		name      string
		published H
		long      int64
		file      string
		// sureToo adds a row for the sure links alone.
		sureToo bool
		reason  string
	}{
		{"Chinese/English", H{2: 451, 4: 30, 5: 4, 6: 5, 7: 1}, 7, "", false, ""},
		{"Romanian/English", H{2: 195, 4: 4}, 0, "wpt03-ro-en/roen.gold", false,
			"The paper has 199 pairs, and this is the 2003 test set of 248, so the sentences differ."},
		{"Hindi/English", H{1: 3, 2: 85, 4: 1, 5: 1}, 0, "wpt05-en-hi/test.eng.hin.wa", false,
			"The sentences are the same, so a difference comes from the choice of matching."},
		{"Spanish/English", H{2: 195, 4: 4}, 1, "", false, ""},
		{"French/English", H{2: 425, 4: 9, 5: 9, 6: 3, 10: 1}, 6, "wpt03-en-fr/test.wa.nonullalign", true,
			"The sentences are the same, but most have several maximum matchings, and the paper does not say which it took. " +
				"rulefold prefers sure links, and then few crossings. The paper has no pair of branching factor 1, so it used the possible links too."},
	} {
		rows = append(rows, row{l.name, "published", l.published, l.long, ""})
		path, found := dir.file(l.file)
		switch {
		case l.file == "":
			c.note(l.name, "Not reproduced: its corpus is not among the public ones.")
			continue
		case !found:
			c.note(l.name, "Not reproduced: the folder lacks "+l.file+".")
			continue
		}
		for _, links := range []string{"all", "sure"} {
			if links == "sure" && !l.sureToo {
				break
			}
			in := pipelines.InputOptions{Paths: []string{path}, Alignments: pipelines.AlignmentOptions{Links: links}}
			result, err := pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: in})
			if err != nil {
				return nil, err
			}
			a := result.Alignments
			if a == nil || a.Rejected > 0 {
				return nil, fmt.Errorf("%s is not the corpus expected; rulefold analyze shows what it holds", path)
			}
			rows = append(rows, row{"", "rulefold, " + links + " links", a.BranchingFactor, a.LongNonBinary, fmt.Sprint(a.MatchingChoice)})
			switch {
			case links != "all":
			case maps.Equal(a.BranchingFactor, l.published) && a.LongNonBinary == l.long:
				c.note(l.name, "The same as published.")
			default:
				c.note(l.name, l.reason)
			}
		}
	}

	var all H
	for _, r := range rows {
		all.Merge(r.factors)
	}
	line := func(name, source, pairs any, cell func(k int) any, long, choice any) {
		cells := table.Row{name, source, pairs}
		for _, k := range all.Values() {
			cells = append(cells, cell(k))
		}
		c.rows = append(c.rows, append(cells, long, choice))
	}
	line("languages", "from", "pairs", func(k int) any { return k }, "long non-binary", "had a choice")
	for _, r := range rows {
		line(r.name, r.source, r.factors.Total(), func(k int) any {
			if r.factors[k] == 0 {
				return ""
			}
			return r.factors[k]
		}, r.long, r.choice)
	}
	return c, nil
}
