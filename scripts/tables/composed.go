package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

// leastRules is how many composed rules the Hansards have to give, to stand beside the
// table of Huang et al. (2009).
const leastRules = 50_000_000

// A ruleSet is one kind of rules of a corpus, counted in one way.
type ruleSet struct {
	corpus, rules, counted string
	runs                   []*schemas.RuleAnalysis // one for each time that the corpus was aligned
}

func (s ruleSet) name() string { return s.corpus + ", " + s.counted }

// figure returns what the runs share of some number.
func (s ruleSet) figure(format func(float64) string, of func(*schemas.RuleAnalysis) float64) string {
	var values []float64
	for _, a := range s.runs {
		values = append(values, of(a))
	}
	return shared(values, format)
}

func (s ruleSet) count(of func(*schemas.RuleAnalysis) int64) string {
	text := s.figure(roundCount, func(a *schemas.RuleAnalysis) float64 { return float64(of(a)) })
	if text == "0" {
		return ""
	}
	return text
}

func (s ruleSet) share(part, whole func(*schemas.RuleAnalysis) int64) string {
	if s.count(whole) == "" {
		return ""
	}
	return s.figure(roundShare, func(a *schemas.RuleAnalysis) float64 { return float64(part(a)) / float64(max(whole(a), 1)) })
}

func records(a *schemas.RuleAnalysis) int64        { return a.Records }
func nonBinarizable(a *schemas.RuleAnalysis) int64 { return a.Records - a.Binarizable }

// compareComposed prints the tables of Huang et al. (2009) on the rules of parsed corpora.
// Each folder has the corpora with the links of one run of the aligner.
func compareComposed(ctx context.Context, w io.Writer, rulefold string, folders []string) error {
	sets, err := analyzeParsed(ctx, rulefold, folders)
	if errors.Is(err, parsed.ErrMissing) {
		fmt.Fprintf(w, "## Huang et al. 2009, Figure 12, Table 4 and section 7.5\n\nNot reproduced: %v.\n", err)
		return nil
	} else if err != nil {
		return err
	}
	for _, a := range sets[0].runs {
		if a.Records < leastRules {
			return fmt.Errorf("%s gives only %s composed rules; is it the whole corpus?", parsed.Hansards, wording.Count(a.Records))
		}
	}
	writeComposed(w, sets)
	return nil
}

func writeComposed(w io.Writer, sets []ruleSet) {
	composed := slices.DeleteFunc(slices.Clone(sets), func(s ruleSet) bool { return s.rules != schemas.ComposedRules })
	binarizableShares(sets).write(w)
	rulesByRank(composed).write(w)
	for _, o := range table4 {
		rulesByComplexity(composed, o).write(w)
	}
	approximations(composed).write(w)
}

// analyzeParsed extracts and analyzes every set of rules. The first is every occurrence of
// a composed rule in the Hansards.
func analyzeParsed(ctx context.Context, rulefold string, folders []string) (sets []ruleSet, _ error) {
	for _, rules := range []string{schemas.ComposedRules, schemas.MinimalRules} {
		for _, corpus := range [][2]string{{"French", parsed.Hansards}, {"Japanese", parsed.KFTT}} {
			for _, counted := range []string{"occurrences", "distinct"} {
				set := ruleSet{corpus: corpus[0], rules: rules, counted: counted}
				for _, folder := range folders {
					t := parsed.Table{Corpus: filepath.Join(folder, corpus[1]), Rules: rules, Format: "parquet", Merge: counted == "distinct"}
					if _, err := t.Make(ctx, rulefold); err != nil {
						return nil, err
					}
					a, err := pipelines.Analyze(ctx, pipelines.AnalyzeOptions{Input: pipelines.InputOptions{Paths: []string{t.Path()}}})
					if err != nil {
						return nil, err
					}
					set.runs = append(set.runs, a.Rules)
				}
				sets = append(sets, set)
			}
		}
	}
	return sets, nil
}

// binarizableShares is the totals of section 5.1.
func binarizableShares(sets []ruleSet) *comparison {
	c := &comparison{title: "Huang et al. 2009, section 5.1: how many rules are binarizable", rows: []table.Row{
		{"source language", "rules", "counted by", "number", "monotone", "binarizable", "non-binarizable"},
		{"Chinese, published", "as in Galley et al. 2004", "not stated", "50,879,242", "86.8%", "99.7%", "157,212"},
	}}
	for _, s := range sets {
		c.rows = append(c.rows, table.Row{
			s.corpus, s.rules, s.counted, s.count(records),
			s.share(func(a *schemas.RuleAnalysis) int64 { return a.Monotone }, records),
			s.share(func(a *schemas.RuleAnalysis) int64 { return a.Binarizable }, records),
			s.count(nonBinarizable),
		})
	}
	c.note("Data", "The target language is English, and has the trees. Our links and trees are model-labelled, as the paper's were. M stands for a million.")
	c.note("Why they differ", "The paper has another language pair, aligner and parser, and ten times as much English. It names only the method for minimal rules, "+
		"and does not say whether it counts a rule once or at each occurrence. A composed rule is not binarizable if any minimal rule in it is not, "+
		"and a minimal rule with many nonterminals is part of very many composed ones, so composing lowers both shares. "+
		"Counting distinct rules lowers them again, since the rules that repeat are short.")
	return c
}

// rulesByRank is Figure 12.
func rulesByRank(sets []ruleSet) *comparison {
	c := &comparison{title: "Huang et al. 2009, Figure 12: composed rules by rank, and the share that is not binarizable"}
	header := table.Row{"rank"}
	for _, s := range sets {
		header = append(header, s.name(), "not binarizable")
	}
	c.rows = append(c.rows, append(header, "published", "among all permutations"))
	starts := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 16, 21}
	for i, first := range starts {
		name, last := fmt.Sprint(first, " or more"), 1<<31-1
		if i+1 < len(starts) {
			if name, last = fmt.Sprint(first), starts[i+1]-1; last > first {
				name = fmt.Sprint(first, " to ", last)
			}
		}
		row := table.Row{name}
		for _, s := range sets {
			all := func(a *schemas.RuleAnalysis) int64 { return between(a.Rank, first, last) }
			row = append(row, s.count(all), s.share(func(a *schemas.RuleAnalysis) int64 { return between(a.NonBinarizableByRank, first, last) }, all))
		}
		published, possible := "at most 25%", roundShare(1-perm.BinarizableShare(first))
		if first < 4 {
			published = "0%"
		} else if last > first {
			possible = fmt.Sprintf("over %d%%", int(100*(1-perm.BinarizableShare(first))))
		}
		c.rows = append(c.rows, append(row, published, possible))
	}
	c.note("Published", "The paper draws its counts as a curve and lists none of them. Its text says that no rank has more than 25% of non-binarizable rules.")
	c.note("Why they differ", "Our rules of high rank are composed around a large minimal rule. Such a rule arises where links cross the brackets of the tree, "+
		"as wrong links do, and it is often not binarizable. The links and trees are model-labelled.")
	return c
}

// between returns the count of the values from first to last.
func between(h schemas.Histogram, first, last int) (n int64) {
	for value, count := range h {
		if first <= value && value <= last {
			n += count
		}
	}
	return n
}
