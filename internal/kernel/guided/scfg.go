package guided

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
)

// scfgNotation is the notation of ordinary rule files. Their rules do not say which source word is
// paired with which target word. The exception is a rule with exactly one word on each side and no
// nonterminals, whose two words are paired.
type scfgNotation struct{}

func (scfgNotation) read(ctx context.Context, g weighted.Grammar, m *ruleModel) (weighted.Reading, error) {
	return g.Read(ctx, func(r *scfg.Rule, weight float64) error {
		rule := earley.Rule{LHS: int(m.categories.Add(r.LHS)), Weight: weight}
		var nonterminals []int // the index of each nonterminal in rule.Daughters
		var words [2]int
		for side, symbols := range [2]scfg.Side{r.Source, r.Target} {
			for i, s := range symbols {
				d := earley.Daughter{Category: earley.None}
				switch d.Ranks[side] = i + 1; {
				case s.Kind == scfg.Word:
					d.Words[side] = m.words[side].Add(weighted.Spell(s.Text))
					words[side]++
				case side == 0:
					d.Category, nonterminals = int(m.categories.Add(s.Text)), append(nonterminals, len(rule.Daughters))
				default:
					rule.Daughters[nonterminals[s.Index-1]].Ranks[1] = i + 1
					continue
				}
				rule.Daughters = append(rule.Daughters, d)
			}
		}
		if d := rule.Daughters; words == [2]int{1, 1} && len(d) == 2 {
			rule.Daughters = []earley.Daughter{{Category: earley.None, Words: [2]int32{d[0].Words[0], d[1].Words[1]}, Ranks: words}}
		} else {
			rule.Loose = min(words[0], words[1]) > 0
		}
		m.add(rule)
		return rule.Validate()
	})
}

func (scfgNotation) labels(category string) multitree.Labels {
	if source, target, ok := rulefmt.CutCompound(category); ok {
		return multitree.Labels{source, target}
	}
	return multitree.Labels{cmp.Or(category, "X"), cmp.Or(category, "X")}
}

func (scfgNotation) appendRule(dst []byte, m *ruleModel, r *earley.Rule) ([]byte, error) {
	var symbols [2]scfg.Side
	var nonterminals int32
	for _, d := range r.Daughters {
		if d.Category != earley.None {
			nonterminals++
		}
		for side, rank := range d.Ranks {
			if rank == 0 {
				continue
			}
			s := scfg.Symbol{Text: m.words[side].Names[d.Words[side]]}
			if d.Category != earley.None {
				s = scfg.Symbol{Kind: scfg.Nonterminal, Index: nonterminals, Text: m.categories.Names[d.Category]}
			}
			symbols[side] = append(symbols[side], make(scfg.Side, max(rank-len(symbols[side]), 0))...)
			symbols[side][rank-1] = s
		}
	}
	for side := range symbols {
		if symbols[side] == nil {
			symbols[side] = scfg.Side{{Text: weighted.Empty}}
		}
	}
	return rulefmt.AppendWeighted(dst, &scfg.Rule{LHS: m.categories.Names[r.LHS], Source: symbols[0], Target: symbols[1]}, r.Weight)
}
