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

// leastRules is the minimum number of composed rules that the Hansards must produce for a fair
// comparison with the 50 million rules of Huang et al. (2009).
const leastRules = 50_000_000

// A ruleSet contains the analyses of one kind of rule (minimal or composed) from one corpus,
// counted either by occurrences or by distinct rules.
type ruleSet struct {
	corpus, rules, counted string
	runs                   []*schemas.RuleAnalysis // one analysis for each run of the aligner
}

func (s ruleSet) name() string { return s.corpus + ", " + s.counted }

// figure calls of on each run and formats the results as one number, or as a range if they differ.
func (s ruleSet) figure(format func(float64) string, of func(*schemas.RuleAnalysis) float64) string {
	var values []float64
	for _, a := range s.runs {
		values = append(values, of(a))
	}
	return shared(values, format)
}

// count formats a count across the runs. It returns "" for zero, to leave the cell empty.
func (s ruleSet) count(of func(*schemas.RuleAnalysis) int64) string {
	text := s.figure(roundCount, func(a *schemas.RuleAnalysis) float64 { return float64(of(a)) })
	if text == "0" {
		return ""
	}
	return text
}

// share formats part/whole as a percentage across the runs. It returns "" if whole is zero.
func (s ruleSet) share(part, whole func(*schemas.RuleAnalysis) int64) string {
	if s.count(whole) == "" {
		return ""
	}
	return s.figure(roundShare, func(a *schemas.RuleAnalysis) float64 { return float64(part(a)) / float64(max(whole(a), 1)) })
}

func records(a *schemas.RuleAnalysis) int64        { return a.Records }
func nonBinarizable(a *schemas.RuleAnalysis) int64 { return a.Records - a.Binarizable }

// compareComposed prints the tables of Huang et al. (2009) for the rules of the corpora that
// "make corpora" has parsed and aligned. Each of folders contains the result of one run of the
// aligner. rulefold is the path of the binary that extracts the rules.
func compareComposed(ctx context.Context, w io.Writer, rulefold string, folders []string) error {
	sets, err := analyzeParsed(ctx, rulefold, folders)
	if errors.Is(err, parsed.ErrMissing) {
		fmt.Fprintf(w, "### Composed rules (Huang et al. 2009, Figure 12, Table 4 and section 7.5)\n\nNot reproduced: %v.\n", err)
		return nil
	} else if err != nil {
		return err
	}
	for _, a := range sets[0].runs {
		if a.Records < leastRules {
			return fmt.Errorf("%s produces only %s composed rules; check that the corpus is complete", parsed.Hansards, wording.Count(a.Records))
		}
	}
	writeComposed(w, sets)
	return nil
}

// writeComposed prints the tables for sets. Only the first table includes the minimal rules.
func writeComposed(w io.Writer, sets []ruleSet) {
	composed := slices.DeleteFunc(slices.Clone(sets), func(s ruleSet) bool { return s.rules != schemas.ComposedRules })
	binarizableShares(sets).write(w)
	rulesByRank(composed).write(w)
	for _, o := range table4 {
		rulesByComplexity(composed, o).write(w)
	}
	approximations(composed).write(w)
}

// analyzeParsed extracts and analyzes every rule set. The first set that it returns is the composed
// rules of the Hansards, counted by occurrences.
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

// binarizableShares reproduces the totals in the paper's section 5.1.
func binarizableShares(sets []ruleSet) *comparison {
	c := &comparison{
		title: "How many rules are binarizable (Huang et al. 2009, section 5.1)",
		about: "This table shows the size of each rule set, and the share of its rules that can be split into rules with at " +
			"most two nonterminals. A rule is monotone if its target side keeps the nonterminals in source order or exactly " +
			"reverses them.",
		rows: []table.Row{
			{"source language", "rules", "counted by", "number", "monotone", "binarizable", "non-binarizable"},
			{"Chinese, published", "as in Galley et al. 2004", "not stated", "50,879,242", "86.8%", "99.7%", "157,212"},
		},
	}
	for _, s := range sets {
		c.rows = append(c.rows, table.Row{
			s.corpus, s.rules, s.counted, s.count(records),
			s.share(func(a *schemas.RuleAnalysis) int64 { return a.Monotone }, records),
			s.share(func(a *schemas.RuleAnalysis) int64 { return a.Binarizable }, records),
			s.count(nonBinarizable),
		})
	}
	c.note("Data", "The target language is English in every row, and the trees are on the English side. rulefold's links and trees "+
		"are model-labelled, as the paper's were.")
	c.note("Why the figures differ", "The paper uses a different language pair, aligner and parser, and ten times as much English text. It cites "+
		"only the method for minimal rules, and does not say whether it counts occurrences or distinct rules.")
	c.note("Why composed rules have lower shares", "A composed rule is not binarizable if any minimal rule inside it is not binarizable, and a minimal rule with "+
		"many nonterminals is part of very many composed rules. Composing therefore lowers both the monotone share and "+
		"the binarizable share. Counting distinct rules lowers both again, because the rules that repeat are short.")
	return c
}

// rulesByRank reproduces the paper's Figure 12, which counts rules by rank.
func rulesByRank(sets []ruleSet) *comparison {
	c := &comparison{
		title: "Composed rules by rank (Huang et al. 2009, Figure 12)",
		about: "The rank of a rule is its number of nonterminals. For each rule set, the first column counts the rules of that " +
			"rank, and the second shows the share of those rules that cannot be binarized. The last column shows what that " +
			"share would be if every ordering of the nonterminals were equally likely.",
	}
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
	c.note("Published", "The paper plots its counts as a curve and does not list them. Its text says that at most 25% of the rules of "+
		"any rank are non-binarizable.")
	c.note("Why the figures differ", "rulefold's high-rank rules are composed around one large minimal rule. A large minimal rule arises where links "+
		"cross the brackets of the tree, as wrong links tend to do, and it is often not binarizable. The links and "+
		"trees here are model-labelled, so they contain such errors.")
	return c
}

// between returns the total count in h of the values from first to last, inclusive.
func between(h schemas.Histogram, first, last int) (n int64) {
	for value, count := range h {
		if first <= value && value <= last {
			n += count
		}
	}
	return n
}
