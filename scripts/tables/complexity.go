package main

import (
	"fmt"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// A publishedObjective is what Table 4 and section 7.5 of Huang et al. (2009) say of one
// objective. Chinese is their source.
type publishedObjective struct {
	name, title     string
	optimal, ckyMin schemas.Histogram
	// asGood has each method's share of optimal rules, and its worst case.
	asGood map[string]string
}

var table4 = []publishedObjective{
	{
		"parse", "synchronous parsing",
		schemas.Histogram{12: 1, 10: 68, 9: 101, 8: 157_042},
		schemas.Histogram{15: 1, 12: 1, 10: 156, 9: 307, 8: 156_747},
		map[string]string{"exact search": "100% (12)", "cky-min": "99.77% (15)", "cky-target": "98% (15)"},
	},
	{
		"3gram-target", "trigram decoding into English",
		schemas.Histogram{17: 1, 15: 7, 14: 4, 13: 2240, 12: 610, 11: 154_350},
		schemas.Histogram{18: 1, 15: 10, 14: 3, 13: 2238, 12: 610, 11: 154_350},
		map[string]string{"exact search": "100% (17)", "cky-min": "99.996% (18)", "cky-target": "99.97% (18)"},
	},
	{
		"3gram-source", "trigram decoding from English",
		schemas.Histogram{17: 1, 15: 3, 14: 6, 13: 1080, 12: 548, 11: 155_574},
		schemas.Histogram{19: 1, 15: 4, 14: 6, 13: 1079, 12: 548, 11: 155_574},
		map[string]string{"exact search": "100% (17)", "cky-min": "not stated (19)"},
	},
}

// rulesByComplexity is one objective's columns of Table 4.
func rulesByComplexity(sets []ruleSet, o publishedObjective) *comparison {
	c := &comparison{title: "Huang et al. 2009, Table 4: non-binarizable composed rules by complexity, in " + o.title}
	header, costs := table.Row{"k", "published: optimal", "cky-min"}, schemas.Histogram{}
	costs.Merge(o.optimal)
	costs.Merge(o.ckyMin)
	for _, s := range sets {
		header = append(header, s.name()+": optimal", "cky-min")
		for _, a := range s.runs {
			costs.Merge(a.Complexity[o.name].Optimal)
			costs.Merge(a.Complexity[o.name].CKYMin)
		}
		if n := s.count(func(a *schemas.RuleAnalysis) int64 { return a.Complexity[o.name].Unproven.Total() }); n != "" {
			c.note(s.name(), "The search gave up on "+n+" rules, which are left out of the optimal ones.")
		}
	}
	c.rows = append(c.rows, header)
	for _, k := range slices.Backward(costs.Values()) {
		row := table.Row{k, exactly(o.optimal[k]), exactly(o.ckyMin[k])}
		for _, s := range sets {
			row = append(row,
				s.count(func(a *schemas.RuleAnalysis) int64 { return a.Complexity[o.name].Optimal[k] }),
				s.count(func(a *schemas.RuleAnalysis) int64 { return a.Complexity[o.name].CKYMin[k] }))
		}
		c.rows = append(c.rows, row)
	}
	c.note("k", fmt.Sprintf("A rule takes time O(nᵏ) on sentences of n words, under the objective `%s`.", o.name))
	c.note("Why they differ", "We have more non-binarizable rules. One hard sentence pair gives thousands of composed rules with the same complexity, "+
		"so the highest rows depend on the model-labelled links of a few pairs. Such rules hardly ever repeat, so counting distinct ones changes little.")
	return c
}

func exactly(n int64) string {
	if n == 0 {
		return ""
	}
	return wording.Count(n)
}

// approximations is section 7.5.
func approximations(sets []ruleSet) *comparison {
	c := &comparison{title: "Huang et al. 2009, section 7.5: how often CKY is as good as the optimum, and its worst case"}
	header := table.Row{"objective", "method", "published"}
	for _, s := range sets {
		header = append(header, s.name())
	}
	c.rows = append(c.rows, header)
	for _, o := range table4 {
		for _, method := range report.Approximations {
			row := table.Row{o.name, method.Name, o.asGood[method.Name]}
			optimal := func(a *schemas.RuleAnalysis) int64 {
				n, _ := method.Judge(a.Complexity[o.name])
				return n
			}
			worst := func(a *schemas.RuleAnalysis) float64 {
				_, k := method.Judge(a.Complexity[o.name])
				return float64(k)
			}
			for _, s := range sets {
				row = append(row, fmt.Sprintf("%s (%s)", s.share(optimal, nonBinarizable), s.figure(roundCount, worst)))
			}
			c.rows = append(c.rows, row)
		}
	}
	c.note("Cells", "Each has the share of the non-binarizable composed rules for which the method reaches the proven optimum, and in brackets the method's greatest k. "+
		"The paper's CKY-on-English is cky-target.")
	return c
}
