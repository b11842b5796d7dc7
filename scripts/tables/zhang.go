package main

import (
	"context"
	"fmt"
	"maps"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// branchingFactors reproduces Table 2 of Zhang and Gildea (2007), which counts sentence pairs by
// branching factor.
func branchingFactors(ctx context.Context, dir folder) (*comparison, error) {
	type H = schemas.Histogram
	type row struct {
		name, source string
		factors      H
		long         int64
		choice       string
	}
	c := &comparison{
		title: "Sentence pairs by branching factor (Zhang and Gildea 2007, Table 2)",
		about: "This table shows how much reordering there is in sentence pairs that people aligned. Each numbered column " +
			"counts the pairs with that branching factor, which is the number of nonterminals in the largest rule needed to " +
			"derive the pair. Binary rules are enough for the pairs in columns 1 and 2.",
	}
	c.note("Long non-binary", "This column counts the pairs that need a rule with four or more nonterminals covering more than 10 matched "+
		"links.")
	c.note("Choice of matching", "The branching factor is measured on a maximum matching, a largest set of links in which no word occurs twice. "+
		"This column counts the pairs that have more than one maximum matching with the most sure links.")
	var rows []row
	for _, l := range []struct {
		name      string
		published H
		long      int64
		file      string
		// sureToo adds a second row that uses only the sure links.
		sureToo bool
		// reason is the note to print if rulefold's counts differ from the published counts.
		reason string
	}{
		{"Chinese/English", H{2: 451, 4: 30, 5: 4, 6: 5, 7: 1}, 7, "", false, ""},
		{"Romanian/English", H{2: 195, 4: 4}, 0, "wpt03-ro-en/roen.gold", false,
			"The sentences differ. The paper used 199 pairs, and rulefold's row uses the 248 pairs of the 2003 test set."},
		{"Hindi/English", H{1: 3, 2: 85, 4: 1, 5: 1}, 0, "wpt05-en-hi/test.eng.hin.wa", false,
			"The sentences are the same, so the difference comes from which maximum matching is chosen."},
		{"Spanish/English", H{2: 195, 4: 4}, 1, "", false, ""},
		{"French/English", H{2: 425, 4: 9, 5: 9, 6: 3, 10: 1}, 6, "wpt03-en-fr/test.wa.nonullalign", true,
			"The sentences are the same, but most pairs have several maximum matchings, and the paper does not say which it " +
				"chose. rulefold prefers sure links first and few crossings second. The paper reports no pair with branching " +
				"factor 1, so it must have used the possible links as well as the sure links."},
	} {
		rows = append(rows, row{l.name, "published", l.published, l.long, ""})
		path, found := dir.file(l.file)
		switch {
		case l.file == "":
			c.note(l.name, "Not reproduced, because this corpus is not among the public corpora listed below.")
			continue
		case !found:
			c.note(l.name, missing(l.file))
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
				return nil, fmt.Errorf("%s is not the expected corpus of word alignments; run rulefold analyze on it to see what it contains", path)
			}
			rows = append(rows, row{"", "rulefold, " + links + " links", a.BranchingFactor, a.LongNonBinary, fmt.Sprint(a.MatchingChoice)})
			switch {
			case links != "all":
			case maps.Equal(a.BranchingFactor, l.published) && a.LongNonBinary == l.long:
				c.note(l.name, "rulefold's counts are identical to the published counts.")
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
	line("languages", "figures", "pairs", func(k int) any { return k }, "long non-binary", "choice of matching")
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
