package itg

import (
	"context"
	"math"
)

const (
	// MaxWords is the maximum number of words in a sentence. At this length, the pruned search
	// takes several seconds.
	MaxWords = 200
	// DefaultMaxExact is the default for [Parser.MaxExact]. The time of the exact search grows as
	// the sixth power of the length.
	DefaultMaxExact = 30
	// DefaultBeam is the default for [Parser.Beam].
	DefaultBeam = 12
	// maxChart is the maximum number of weights in the chart of an exact search, at 8 bytes each.
	// That is enough for 74 words with one nonterminal, or for DefaultMaxExact words with 34
	// nonterminals.
	maxChart = 1 << 24
)

// A Parser parses sentence pairs. The zero value uses the enlarged search space. It searches
// exactly if the pair is small enough, and prunes otherwise.
//
// A Parser reuses its memory from one call to the next, and is not safe for concurrent use.
type Parser struct {
	// Original restricts the search to the space of Wu (1997). There, a node with two children must
	// cover words in both sentences, and more than two words in total.
	Original bool
	// Beam is the number of target spans that a pruned search keeps for each source span and
	// nonterminal. Zero means [DefaultBeam]. If the search finds no tree, the Parser tries again
	// with a wider beam. If the search outgrows its memory, it tries again with a narrower one.
	Beam int
	// MaxExact is the greatest sentence length that is searched exactly. A pair is pruned if either
	// sentence is longer, or if its exact chart would take too much memory.
	//
	// If MaxExact and Beam are both 0, the limit is [DefaultMaxExact]. If MaxExact is 0 and Beam is
	// positive, every pair is pruned.
	MaxExact int

	problem problem
	chart   chart
	beam    beam
	search  search // either &chart or &beam
}

// A Parse is the result of parsing a sentence pair.
type Parse struct {
	// Tree is the best tree, or the zero Tree if the pair has none.
	Tree Tree
	// Viterbi is the weight of the best tree, and Inside is the total weight of all trees. Both are
	// natural logarithms, and are -Inf if the pair has no tree.
	Viterbi, Inside float64
	// Pruned reports whether the search skipped some trees. If it did, Viterbi and Inside are lower
	// bounds.
	Pruned bool
}

// An Expectation contains the result of the E step of inside-outside training for one pair.
type Expectation struct {
	// Rules[i] is the expected number of uses of Grammar.Rules[i], and Leaves[i] of Pair.Leaves[i].
	// An expected number is the average over the pair's trees, in proportion to their weights.
	Rules, Leaves []float64
	// Inside and Pruned have the same meaning as in a [Parse].
	Inside float64
	Pruned bool
}

// Parse returns the best tree of pair under the grammar g, and the total weight of all its trees. A
// pair that has no tree is not an error. Parse returns an error if g or pair is invalid, if a
// sentence exceeds [MaxWords], or if ctx is done.
func (p *Parser) Parse(ctx context.Context, g *Grammar, pair *Pair) (Parse, error) {
	result, err := p.Viterbi(ctx, g, pair)
	if err == nil && result.Viterbi > logZero {
		result.Inside, err = p.search.inside(ctx)
	}
	return result, err
}

// Viterbi is like [Parser.Parse], but finds only the best tree, in about half the time. It sets
// Inside to -Inf.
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

// Expect returns the expected number of uses of each rule and each leaf in the trees of pair. All
// the counts are 0 if the pair has no tree. The errors are the same as for [Parser.Parse].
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

// A search explores the trees of a pair: all of them (chart), or only the most promising (beam).
type search interface {
	best(context.Context) (Tree, float64, error)
	inside(context.Context) (float64, error)
	// outside adds the expected counts to the Expectation. It must follow a call of inside that
	// found a tree.
	outside(context.Context, *Expectation) error
}

// begin validates the input, and chooses and initializes the search.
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

// widen restarts a pruned search that found no tree, with a beam four times as wide. It reports
// false if a wider beam cannot help, as when some word has no leaf, or if the search would take
// much longer than it does on the longest pairs.
func (p *Parser) widen() bool {
	n, m, width := p.problem.n, p.problem.m, 4*p.beam.width
	if p.search != &p.beam || p.beam.narrowed || p.beam.width > m*m || width*width*n*n*n > 2*DefaultBeam*DefaultBeam*MaxWords*MaxWords*MaxWords {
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

// filled returns a slice of n copies of value. It reuses the memory of s if that is large enough.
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
