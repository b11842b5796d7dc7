package itg

import (
	"context"
	"math"
)

const (
	// MaxWords is the most words of a sentence. The pruned search takes some
	// seconds there.
	MaxWords = 200
	// DefaultMaxExact is the most words of a sentence that is searched exactly, unless a
	// parser says otherwise. The time grows as the sixth power.
	DefaultMaxExact = 30
	// DefaultBeam is the beam for longer ones.
	DefaultBeam = 12
	// maxChart is the most weights in an exact chart, which has 8 bytes for each. One
	// nonterminal fits up to 74 words, and 34 do at DefaultMaxExact.
	maxChart = 1 << 24
)

// A Parser holds the options of a search, and memory to reuse. The zero value searches
// the enlarged space, exactly if the pair allows. It is not for concurrent use.
type Parser struct {
	// Original restricts the search to Wu's, in which a node with two children has
	// words on both sides, and more than two in all.
	Original bool
	// Beam is the number of target spans that a pruned search keeps for each source
	// span and nonterminal. If it finds no tree, it tries again with more.
	Beam int
	// MaxExact is the most words of a sentence that is searched exactly, memory
	// allowing. If it is 0 it is DefaultMaxExact, but with a Beam all pairs are pruned.
	MaxExact int

	problem problem
	chart   chart
	beam    beam
	search  search // one of those two
}

// A Parse is the result of parsing a pair. Its weights are natural logarithms, and
// -Inf if there is no tree.
type Parse struct {
	Tree Tree
	// Viterbi is the weight of Tree, which is the best, and Inside that of all trees.
	Viterbi, Inside float64
	// Pruned says that only some trees were searched, so both are lower bounds.
	Pruned bool
}

// An Expectation says how often each rule and each leaf is used in a pair's trees, on
// average by their weights. It is the E step of inside-outside training.
type Expectation struct {
	Rules, Leaves []float64
	// Inside and Pruned are as in a [Parse].
	Inside float64
	Pruned bool
}

// Parse returns the best tree of a pair, and its inside weight. To have none is no error.
func (p *Parser) Parse(ctx context.Context, g *Grammar, pair *Pair) (Parse, error) {
	result, err := p.Viterbi(ctx, g, pair)
	if err == nil && result.Viterbi > logZero {
		result.Inside, err = p.search.inside(ctx)
	}
	return result, err
}

// Viterbi is Parse in half the time, with Inside left at -Inf.
func (p *Parser) Viterbi(ctx context.Context, g *Grammar, pair *Pair) (Parse, error) {
	if err := p.begin(g, pair); err != nil {
		return Parse{}, err
	}
	tree, weight, err := p.search.best(ctx)
	for err == nil && weight == logZero && p.widen() {
		tree, weight, err = p.search.best(ctx)
	}
	return Parse{Tree: tree, Viterbi: weight, Inside: logZero, Pruned: p.search == &p.beam}, err
}

// Expect returns the expected counts for a pair, which are 0 if it has no tree.
func (p *Parser) Expect(ctx context.Context, g *Grammar, pair *Pair) (e Expectation, err error) {
	if err := p.begin(g, pair); err != nil {
		return e, err
	}
	e = Expectation{Rules: make([]float64, len(g.Rules)), Leaves: make([]float64, len(pair.Leaves)), Pruned: p.search == &p.beam}
	for e.Inside, err = p.search.inside(ctx); err == nil && e.Inside == logZero && p.widen(); {
		e.Inside, err = p.search.inside(ctx)
	}
	if err == nil && e.Inside > logZero {
		err = p.search.outside(ctx, &e)
	}
	return e, err
}

// A search covers some or all of a pair's trees.
type search interface {
	best(context.Context) (Tree, float64, error)
	inside(context.Context) (float64, error)
	// outside adds to the counts. It follows an inside that has found a tree.
	outside(context.Context, *Expectation) error
}

// begin chooses the search for a pair.
func (p *Parser) begin(g *Grammar, pair *Pair) error {
	if err := g.validate(pair); err != nil {
		return err
	}
	p.problem.init(g, pair, p.Original)
	maxExact := p.MaxExact
	if maxExact == 0 {
		maxExact = DefaultMaxExact
		if p.Beam > 0 {
			maxExact = -1
		}
	}
	if p.search = &p.chart; max(pair.Source.Len, pair.Target.Len) > maxExact || !p.chart.init(&p.problem) {
		p.beam.init(&p.problem, p.Beam)
		p.search = &p.beam
	}
	return nil
}

// widen begins a pruned search anew with four times the beam, after it has found no tree.
// It reports false if that cannot help, or would take longer than the longest pairs do.
func (p *Parser) widen() bool {
	n, m, width := p.problem.n, p.problem.m, 4*p.beam.width
	if p.search != &p.beam || p.beam.width > m*m || width*width*n*n*n > 2*DefaultBeam*DefaultBeam*MaxWords*MaxWords*MaxWords {
		return false
	}
	hasLeaf := map[[2]int]bool{{0, None}: true, {1, None}: true}
	for _, leaf := range p.problem.Leaves {
		hasLeaf[[2]int{0, leaf.Source}], hasLeaf[[2]int{1, leaf.Target}] = true, true
	}
	p.beam.init(&p.problem, width)
	return len(hasLeaf) == n+m+2
}

var logZero = math.Inf(-1)

// filled returns n copies of a value, in the memory of s if that has room.
func filled[T any](s []T, n int, value T) []T {
	if cap(s) < n {
		s = make([]T, n)
	}
	if s = s[:n]; n > 0 {
		s[0] = value
	}
	for done := 1; done < n; done *= 2 {
		copy(s[done:], s[:done])
	}
	return s
}
