package sitg

import (
	"context"
	"math"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/record"
)

// threshold is the posterior that a link must exceed to be worth having, where a link's posterior is
// the geometric mean of those in the two directions. It was chosen on Romanian-English and
// Japanese-English gold links.
const threshold = 0.35

// HasHMMs reports whether the grammar has the HMMs that the default training adds.
func (m *Model) HasHMMs() bool { return m.hmms != nil }

// ByPosteriors reports whether an [Aligner] lets the HMMs choose the tree.
func (m *Model) ByPosteriors() bool { return m.HasHMMs() && !m.OwnWeights }

// link computes the posteriors of p.
func (a *Aligner) link(p *record.Pair) {
	a.linker.Lexicon, a.linker.Jumps = &a.Model.hmms.lexicon, &a.Model.hmms.jumps
	spelled(&a.sentences, p)
	a.linker.Read(a.sentences)
}

// decode returns the tree whose links exceed the threshold by the most in total. For the grammar,
// that is a search which is pruned to one tree.
func (a *Aligner) decode(ctx context.Context, p *record.Pair) (itg.Parse, error) {
	a.link(p)
	a.candidates = a.candidates[:0]
	for i := range p.Source {
		for k := range p.Target {
			if agreed := a.linker.Agreed(i, k); agreed > threshold*threshold {
				a.candidates = append(a.candidates, itg.Candidate{Source: i, Target: k, Score: math.Sqrt(agreed) - threshold})
			}
		}
	}
	m, r := a.Model, &a.reading
	tree, err := itg.Select(ctx, r.pair.Source, r.pair.Target, a.candidates)
	straight, inverted := m.grammar.Rules[0], m.grammar.Rules[1]
	if straight.Inverted {
		straight, inverted = inverted, straight
	}
	weight := tree.LogWeight(straight.Weight, inverted.Weight, func(i, k int) float64 {
		words := [2]int32{r.words[0][i+1], r.words[1][k+1]}
		if n := m.last(words); n > 0 && m.lexical[n-1].weight > 0 {
			return m.lexical[n-1].weight
		}
		return leastNull / m.hmms.total // The HMMs can link words that no rule pairs.
	})
	return itg.Parse{Tree: tree, Viterbi: weight, Inside: weight, Pruned: true}, err
}
