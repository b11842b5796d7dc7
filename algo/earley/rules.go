package earley

import (
	"context"
	"maps"
	"slices"
)

// A RuleParser parses sentence pairs with the rules of Grammar, which must be set. It reuses its
// memory from one call to the next, and is not safe for concurrent use.
type RuleParser struct {
	Options
	Grammar *Grammar

	syntax ruleSyntax
}

// Parse returns the best derivation of pair, and the total weight of all its derivations. A pair
// that has no derivation is not an error. Parse returns an error if a sentence is empty, if a link
// is out of range, or if ctx is done.
func (p *RuleParser) Parse(ctx context.Context, pair *Pair) (Parse, error) {
	r := &p.syntax
	if r.hoards() {
		*r = ruleSyntax{}
	}
	if err := r.init(p.Options, pair); err != nil {
		return Parse{}, err
	}
	r.grammar, r.plan = p.Grammar, oriented(p.Grammar.plans, r.swapped)[0]()
	r.findRules(pair)
	return r.parse(ctx, r)
}

// Expect is like [RuleParser.Parse], but also computes the expected number of uses of each rule in
// a derivation of pair. This is the E step of inside-outside training.
//
// It reports the counts by calling count with the index of a rule in the slice given to
// [NewGrammar]. It may call count many times for one rule, so the caller must add up the values of
// n.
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
