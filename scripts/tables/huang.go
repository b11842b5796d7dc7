package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/pipelines"
)

// nonBinarizableRules reproduces Table 1 of Huang et al. (2009), which counts the non-binarizable
// rules extracted from gold alignments.
func nonBinarizableRules(ctx context.Context, dir folder) (*comparison, error) {
	c := &comparison{
		title: "Non-binarizable rules from gold alignments (Huang et al. 2009, Table 1)",
		about: "This table counts the minimal GHKM rules extracted from sentence pairs that people aligned, and how many of " +
			"those rules cannot be binarized. Each link is marked as sure or possible, so rulefold's rows use either all " +
			"links or only the sure links. The rows count either every occurrence of a rule or each distinct rule once.",
		rows: []table.Row{{"languages", "figures", "pairs", "rules", "non-binarizable"}},
	}
	add := func(name, source string, pairs, rules, hard int64) {
		c.rows = append(c.rows, table.Row{name, source, pairs, rules, fmt.Sprintf("%d (%.2f%%)", hard, 100*float64(hard)/float64(rules))})
	}
	add("Chinese-English", "published", 935, 13713, 44)
	add("German-English", "published", 220, 2328, 13)
	add("French-English", "published", 447, 2659, 2)
	c.note("Chinese-English, German-English", "Not reproduced, because these corpora are not among the public corpora listed below.")

	hansards, found := dir.file("hansards-trees")
	if !found {
		c.note("French-English", missing("hansards-trees"))
		return c, nil
	}
	if err := withTemp(ctx, func(temp string) error { return countRules(ctx, hansards, temp, add) }); err != nil {
		return nil, err
	}
	c.note("French-English", "The sentences are the same, but the trees come from a different parser, and different trees produce different "+
		"rules. The paper does not say which links it used, or whether it counted occurrences or distinct rules. Its "+
		"total is close to rulefold's number of distinct rules.")
	return c, nil
}

// countRules extracts minimal rules from the Hansards, once with all links and once with only the
// sure links. It counts each rule set by occurrences and by distinct rules, and calls add with
// each of the four rows.
func countRules(ctx context.Context, hansards, temp string, add func(name, source string, pairs, rules, hard int64)) error {
	for _, links := range []string{"all", "sure"} {
		rules := filepath.Join(temp, links+".parquet")
		e, err := pipelines.Extract(ctx, pipelines.ExtractOptions{
			Input: pipelines.InputOptions{Paths: []string{filepath.Join(hansards, "test.align")}, Alignments: pipelines.AlignmentOptions{
				Source: filepath.Join(hansards, "test.f"), Trees: filepath.Join(hansards, "test.etrees"), Links: links,
			}},
			Merge:  true,
			Output: pipelines.OutputOptions{Path: rules},
		})
		if err != nil {
			return err
		}
		for _, by := range [][2]string{{"occurrences", "count"}, {"distinct", ""}} {
			a, err := pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: pipelines.InputOptions{Paths: []string{rules}}, Weight: by[1]})
			if err != nil {
				return err
			}
			add("", fmt.Sprintf("rulefold, %s links, %s", links, by[0]), e.Records, a.Rules.Records, a.Rules.Records-a.Rules.Binarizable)
		}
	}
	return nil
}
