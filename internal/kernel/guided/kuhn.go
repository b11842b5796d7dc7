package guided

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
)

// kuhnNotation is the rule notation of Kuhn (2005). It does not distinguish words from categories.
// A daughter is a category if it is the left-hand side of some rule, and otherwise it is words.
type kuhnNotation struct{}

func (kuhnNotation) read(ctx context.Context, g weighted.Grammar, m *ruleModel) (weighted.Reading, error) {
	var rules []*multitree.Rule
	var totals weighted.Totals
	// rewrites contains every left-hand side. The value is true if the left-hand side has a rule
	// that is not a tautology. A tautology is a rule such as ",/, -> ,:1/,:1", whose only daughter
	// equals its left-hand side. Its daughter is read as words, spelled like their tag, if it is
	// punctuation or if the tag has no other rule.
	rewrites := map[multitree.Labels]bool{}
	isTautology := func(r *multitree.Rule) bool { return len(r.Daughters) == 1 && r.Daughters[0].Labels == r.LHS }
	err := g.EachLine(ctx, func(line string) error {
		r, err := multitree.ParseRule(line)
		if r == nil {
			return err
		}
		rules, rewrites[r.LHS] = append(rules, r), rewrites[r.LHS] || !isTautology(r)
		totals.Add(r.LHS.String(), r.Weight)
		shape := earley.Rule{Daughters: make([]earley.Daughter, len(r.Daughters))}
		for i, d := range r.Daughters {
			shape.Daughters[i].Ranks = d.Ranks
		}
		return shape.Validate()
	})
	if err != nil {
		return weighted.Reading{}, err
	}
	used := map[multitree.Labels]bool{}
	for _, r := range rules {
		rule := earley.Rule{LHS: int(m.categories.Add(r.LHS.String())), Weight: r.Weight}
		for _, d := range r.Daughters {
			daughter := earley.Daughter{Category: earley.None, Ranks: d.Ranks}
			if other, found := rewrites[d.Labels]; found && !isTautology(r) || other && strings.ContainsFunc(d.Labels[0]+d.Labels[1], unicode.IsLetter) {
				used[d.Labels] = true
				if daughter.Category = int(m.categories.Add(d.String())); len(r.Daughters) == 1 {
					daughter.Ranks = [2]int{1, 1} // Safe, as a NIL side derives no words.
				}
			}
			for side, word := range d.Labels {
				if daughter.Category == earley.None && word != "" {
					daughter.Words[side] = m.words[side].Add(weighted.Spell(word))
				}
			}
			rule.Daughters = append(rule.Daughters, daughter)
		}
		m.add(rule)
	}
	reading, err := totals.Conclude(g)
	// A mistyped daughter is silently read as words. An unused category is the only sign of that.
	if i := slices.IndexFunc(rules, func(r *multitree.Rule) bool { return !used[r.LHS] && !slices.Contains(reading.Starts, r.LHS.String()) }); i >= 0 {
		reading.Warnings = append(reading.Warnings, fmt.Sprintf("%s: %s is never used: it is not a start symbol or a daughter in any rule; check for a typo", g.File, rules[i].LHS))
	}
	return reading, err
}

func (kuhnNotation) labels(category string) multitree.Labels {
	labels, _ := multitree.ParseLabels(category)
	return labels
}

func (k kuhnNotation) appendRule(dst []byte, m *ruleModel, r *earley.Rule) ([]byte, error) {
	rule := multitree.Rule{LHS: k.labels(m.categories.Names[r.LHS]), Weight: r.Weight}
	for _, d := range r.Daughters {
		var daughter multitree.Daughter
		if d.Category != earley.None {
			daughter.Labels = k.labels(m.categories.Names[d.Category])
		}
		for side, rank := range d.Ranks {
			if rank > 0 && d.Category == earley.None {
				daughter.Labels[side] = m.words[side].Names[d.Words[side]]
			}
			if daughter.Labels[side] != "" {
				daughter.Ranks[side] = rank
			}
		}
		rule.Daughters = append(rule.Daughters, daughter)
	}
	return rule.Append(dst), nil
}
