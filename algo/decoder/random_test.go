package decoder_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/ngram"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/testutil/randomlm"
)

type rule struct {
	*scfg.Rule
	features []decoder.Feature
}

type problem struct {
	rules    []rule
	weights  map[string]float64
	lm       *randomlm.Model
	options  decoder.Options
	sentence []string
}

func (p *problem) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%q with %+v and %v\n", p.sentence, p.options, p.weights)
	for _, r := range p.rules {
		fmt.Fprintln(&text, r.Rule, r.features)
	}
	return text.String()
}

var labels = []string{"X", "Y"}

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func randomRule(random *rand.Rand, rank, sourceWords int) rule {
	r := &scfg.Rule{LHS: pick(random, labels...)}
	for i := range rank {
		r.Source = append(r.Source, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(i + 1), Text: pick(random, labels...)})
	}
	order := random.Perm(rank)
	if rank == 4 && random.IntN(2) == 0 {
		order = pick(random, []int{1, 3, 0, 2}, []int{2, 0, 3, 1})
	}
	for _, i := range order {
		r.Target = append(r.Target, r.Source[i])
	}
	for range sourceWords {
		r.Source = slices.Insert(r.Source, random.IntN(len(r.Source)+1), scfg.Symbol{Text: pick(random, "a", "b")})
	}
	for range pick(random, 0, 1, 1, 2) {
		r.Target = slices.Insert(r.Target, random.IntN(len(r.Target)+1), scfg.Symbol{Text: pick(random, "p", "q", "r", "rare")})
	}
	// Long rules get a bonus, so that the best derivations often use them.
	return rule{r, []decoder.Feature{{Name: "f", Value: random.NormFloat64() + float64(rank*rank)/2}, {Name: pick(random, "g", "unweighted"), Value: random.NormFloat64()}}}
}

// randomProblem returns a problem that is small enough to enumerate. Unary rules multiply the
// translations of every span, so a problem has either them or long rules.
func randomProblem(random *rand.Rand) *problem {
	p := &problem{weights: map[string]float64{"f": 1, "g": random.NormFloat64()}}
	for _, name := range []string{decoder.LanguageModel, decoder.Words, decoder.Glue, decoder.PassThrough} {
		p.weights[name] = random.NormFloat64()
	}
	if order := random.IntN(ngram.MaxOrder + 1); order > 0 {
		p.lm = randomlm.New(random, order, "p", "q", "r", "a")
	}
	for range 2 + random.IntN(3) {
		p.rules = append(p.rules, randomRule(random, 0, pick(random, 1, 1, 1, 2)))
	}
	length := 3 + random.IntN(4)
	if random.IntN(4) == 0 {
		for range 1 + random.IntN(3) {
			p.rules = append(p.rules, randomRule(random, 1, 0))
		}
		length = 1 + random.IntN(2)
	}
	for range 2 + random.IntN(5) {
		rank := pick(random, 1, 2, 3, 3, 3, 4, 4, 5)
		p.rules = append(p.rules, randomRule(random, rank, max(pick(random, 0, 0, 1), 2-rank)))
	}
	for range length {
		p.sentence = append(p.sentence, pick(random, "a", "a", "a", "b", "b", "b", "c"))
	}
	p.options = decoder.Options{MaxSpan: pick(random, 0, 0, 0, 4), Starts: pick(random, nil, nil, nil, []string{"Y"}, labels)}
	return p
}

const prefix = "V_"

// binarized returns the rules as the binarize command would write them, if they all were trees.
func binarized(rules []rule) (all []rule) {
	names := map[string]string{}
	name := func(virtual *scfg.Rule) string {
		key := (&scfg.Rule{Source: virtual.Source, Target: virtual.Target}).String()
		if names[key] == "" {
			names[key] = fmt.Sprint(prefix, len(names))
			all = append(all, rule{Rule: &scfg.Rule{LHS: names[key], Source: slices.Clone(virtual.Source), Target: slices.Clone(virtual.Target)}})
		}
		return names[key]
	}
	var f scfg.Factorizer
	for _, r := range rules {
		unit := scfg.Side{{Kind: scfg.Nonterminal, Index: 1, Text: name(f.Factor(r.Rule, name))}}
		all = append(all, rule{&scfg.Rule{LHS: r.LHS, Source: unit, Target: unit}, r.features})
	}
	return all
}

func (p *problem) grammar(m decoder.Model, rules []rule) *decoder.Grammar {
	if m.Weights, m.VirtualPrefix = p.weights, prefix; p.lm != nil {
		m.LM = p.lm.Fast
	}
	b := decoder.NewBuilder(m)
	for _, r := range rules {
		b.Add(r.Rule, r.features)
	}
	return b.Grammar()
}
