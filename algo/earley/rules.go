package earley

import (
	"context"
	"maps"
	"slices"
)

// A RuleParser parses with a grammar. It reuses its memory, and is not for concurrent use.
type RuleParser struct {
	Options
	Grammar *Grammar

	syntax ruleSyntax
}

// Parse returns the best derivation of a pair, and the weight of all.
func (p *RuleParser) Parse(ctx context.Context, pair *Pair) (Parse, error) {
	r := &p.syntax
	if err := r.init(r, p.Options, pair); err != nil {
		return Parse{}, err
	}
	r.grammar, r.choices, r.plan = p.Grammar, p.Grammar.weights, oriented(p.Grammar.plans, r.swapped)[0]()
	r.findRules(pair)
	return r.parse(ctx, p.Grammar.starts, r.node)
}

// Expect is Parse, and also tells count how often each rule is expected in a derivation.
// A rule comes as its index, and may come many times, with counts to be added up.
func (p *RuleParser) Expect(ctx context.Context, pair *Pair, count func(rule int, n float64)) (Parse, error) {
	parse, err := p.Parse(ctx, pair)
	if err != nil {
		return parse, err
	}
	chains := map[int]float64{}
	p.syntax.outside(func(rule int32, n float64) {
		if chain := int(rule) - p.Grammar.given; chain >= 0 {
			chains[chain] += n
		} else {
			count(int(rule), n)
		}
	})
	for _, chain := range slices.Sorted(maps.Keys(chains)) {
		p.Grammar.chains[chain].count(chains[chain], count)
	}
	return parse, nil
}
