package itg

import (
	"math"
	"testing"
)

func TestBeamKeepsToItsMemory(t *testing.T) {
	const words = 16
	pair := &Pair{Source: Sentence{Len: words}, Target: Sentence{Len: words}}
	for x := 1; x < (words+1)*(words+1); x++ {
		pair.Leaves = append(pair.Leaves, Leaf{Source: x/(words+1) - 1, Target: x%(words+1) - 1, Weight: 1 + float64(x%7)})
	}
	parse := func() (Parse, *beam) {
		p := &Parser{Beam: 1000}
		result, err := p.Parse(t.Context(), &Grammar{Nonterminals: 1, Rules: []Rule{{Weight: 1}, {Inverted: true, Weight: 1}}, Starts: []int{0}}, pair)
		if err != nil || math.IsInf(result.Viterbi, 0) || !(result.Inside >= result.Viterbi) {
			t.Fatalf("got %+v, %v", result, err)
		}
		return result, &p.beam
	}
	whole, unbounded := parse()
	for name, c := range map[string]struct {
		limit *int
		size  func(*beam) int
	}{
		"nodes":  {&maxNodes, func(b *beam) int { return len(b.nodes) }},
		"offers": {&maxOffers, func(b *beam) int { return len(b.offers) }},
		"edges":  {&maxEdges, func(b *beam) int { return len(b.edges) - len(b.nodes) }},
	} {
		usual, limit := *c.limit, c.size(unbounded)/4
		*c.limit = limit
		got, b := parse()
		*c.limit = usual
		if c.size(b) > limit || got.Inside > whole.Inside || b.narrowed == (name == "edges") || name == "edges" && got.Tree.String() != whole.Tree.String() {
			t.Errorf("with at most %d %s: %d were used with a width of %d, for %+v; without a limit, %+v", limit, name, c.size(b), b.width, got, whole)
		}
	}
}
