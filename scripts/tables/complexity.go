package main

import (
	"fmt"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// A publishedObjective contains the figures for one objective from Table 4 and section 7.5 of
// Huang et al. (2009). Their source language is Chinese, and their target language is English.
type publishedObjective struct {
	// name is the objective's name in rulefold. title and about describe its table.
	name, title, about string
	// optimal and ckyMin count the non-binarizable rules by complexity.
	optimal, ckyMin schemas.Histogram
	// asGood maps each method to the share of rules for which it is optimal, followed in parentheses
	// by its highest complexity.
	asGood map[string]string
}

var table4 = []publishedObjective{
	{
		"parse", "synchronous parsing",
		"A parser can still apply a non-binarizable rule by combining its nonterminals two groups at a time, in an " +
			"order called a strategy. This takes O(nᵏ) time on sentences of n words, where k depends on the strategy. The " +
			"table counts the non-binarizable composed rules by k, under the objective `parse`. The \"optimal\" columns use " +
			"each rule's best strategy. The \"cky-min\" columns use the strategy found by a fast approximation, which is " +
			"described below the three tables of costs.",
		schemas.Histogram{12: 1, 10: 68, 9: 101, 8: 157_042},
		schemas.Histogram{15: 1, 12: 1, 10: 156, 9: 307, 8: 156_747},
		map[string]string{"exact search": "100% (12)", "cky-min": "99.77% (15)", "cky-target": "98% (15)"},
	},
	{
		"3gram-target", "trigram decoding into English",
		"This table counts the same rules by their cost when translating into English with a trigram language model " +
			"(the objective `3gram-target`). The decoder must remember the words at the edges of each English span, so k is " +
			"higher than in parsing.",
		schemas.Histogram{17: 1, 15: 7, 14: 4, 13: 2240, 12: 610, 11: 154_350},
		schemas.Histogram{18: 1, 15: 10, 14: 3, 13: 2238, 12: 610, 11: 154_350},
		map[string]string{"exact search": "100% (17)", "cky-min": "99.996% (18)", "cky-target": "99.97% (18)"},
	},
	{
		"3gram-source", "trigram decoding from English",
		"This table counts the same rules by their cost when translating out of English, with the trigram language " +
			"model on the other language (the objective `3gram-source`).",
		schemas.Histogram{17: 1, 15: 3, 14: 6, 13: 1080, 12: 548, 11: 155_574},
		schemas.Histogram{19: 1, 15: 4, 14: 6, 13: 1079, 12: 548, 11: 155_574},
		map[string]string{"exact search": "100% (17)", "cky-min": "not stated (19)"},
	},
}

// rulesByComplexity reproduces the columns of the paper's Table 4 for one objective.
func rulesByComplexity(sets []ruleSet, o publishedObjective) *comparison {
	c := &comparison{title: "Cost of non-binarizable rules in " + o.title + " (Huang et al. 2009, Table 4)", about: o.about}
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
			c.note(s.name(), "The search reached its work limit on "+n+" rules, so the column \"optimal\" leaves them out.")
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
	if o.name == table4[0].name { // The note applies to all three tables, so it is printed once.
		c.note("Why the figures differ", "rulefold's rule sets contain many more non-binarizable rules than the paper's. One hard sentence pair produces "+
			"thousands of composed rules with the same complexity, so the rows with the highest k depend on the "+
			"model-labelled links of just a few pairs. Non-binarizable rules rarely repeat, so counting distinct rules "+
			"changes little. The same is true of the next two tables.")
	}
	return c
}

// exactly formats a published count without rounding. It returns "" for zero.
func exactly(n int64) string {
	if n == 0 {
		return ""
	}
	return wording.Count(n)
}

// approximations reproduces the paper's section 7.5, which compares CKY with the exact search.
func approximations(sets []ruleSet) *comparison {
	c := &comparison{
		title: "How often CKY finds an optimal strategy (Huang et al. 2009, section 7.5)",
		about: "The exact search for a rule's best strategy can take exponential time. The CKY approximation takes cubic time, " +
			"because it only builds groups of nonterminals that are contiguous on one side: the source for cky-source, and " +
			"the target for cky-target. cky-min takes the better of those two strategies. Each cell shows the share of " +
			"non-binarizable composed rules for which the method reaches the proven optimum. The number in parentheses is the " +
			"method's highest k on any rule.",
	}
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
	c.note("Published", "The method that the paper calls CKY-on-English is cky-target here.")
	return c
}
