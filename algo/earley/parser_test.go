package earley_test

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/earley"
)

const none = earley.None

func randomPair(r *rand.Rand, vocabulary int32) *earley.Pair {
	p := &earley.Pair{}
	for side := range p.Words {
		for range 1 + r.IntN(4-side) {
			p.Words[side] = append(p.Words[side], r.Int32N(vocabulary))
		}
	}
	if r.IntN(2) == 0 {
		p.Words[0], p.Words[1] = p.Words[1], p.Words[0]
	}
	for range r.IntN(7) {
		p.Links = append(p.Links, alignment.Link{Source: r.Int32N(int32(len(p.Words[0]))), Target: r.Int32N(int32(len(p.Words[1])))})
	}
	return p
}

func randomOptions(r *rand.Rand) earley.Options {
	o := earley.Options{Master: earley.Master(r.IntN(3)), Unguided: r.IntN(6) == 0}
	o.Discontinuous = o.Master != earley.Auto && r.IntN(3) == 0
	return o
}

// randomRules returns rules over a vocabulary of one word on each side, so that many pairs parse.
func randomRules(r *rand.Rand) (rules []earley.Rule) {
	for range 16 {
		rule := earley.Rule{LHS: r.IntN(categories), Weight: 0.02 + r.Float64()/8, Loose: r.IntN(3) == 0}
		var ranks [2][]*int
		rule.Daughters = make([]earley.Daughter, 1+r.IntN(2+r.IntN(3)))
		for i := range rule.Daughters {
			d := &rule.Daughters[i]
			d.Category, d.Words = max(r.IntN(categories+3)-3, none), [2]int32{none, none}
			absent := r.IntN(5)
			if d.Category == none && rule.Loose {
				absent %= 2
			} else if d.Category != none && len(rule.Daughters) == 1 {
				absent = 2
			}
			for side := range ranks {
				if side != absent {
					d.Words[side], ranks[side] = 0, append(ranks[side], &d.Ranks[side])
				}
			}
		}
		for _, side := range ranks {
			for i, rank := range r.Perm(len(side)) {
				*side[i] = rank + 1
			}
		}
		rules = append(rules, rule)
	}
	return rules
}

func near(a, b, tolerance float64) bool { return a == b || math.Abs(a-b) < tolerance }

func check(t *testing.T, seed uint64, got earley.Parse, want total, p *earley.Pair) {
	t.Helper()
	if !near(got.Inside, math.Log(want.sum), 1e-9) || !near(got.Viterbi, math.Log(want.best), 1e-9) || (got.Tree == nil) != (want.sum == 0) {
		t.Fatalf("seed %d, %v: got %+v, want %v and %v", seed, p, got, math.Log(want.sum), math.Log(want.best))
	}
	if got.Tree != nil {
		if have := wordsUnder(got.Tree); have != (&definition{Pair: p}).all() {
			t.Fatalf("seed %d: the tree has the words %b", seed, have)
		}
	}
}

// wordsUnder returns the words below n. It adds the bit sets instead of taking their union, so that
// a word that occurs twice changes the result.
func wordsUnder(n *earley.Node) (w words) {
	for side, first := range n.First {
		if n.Category == none && first != none {
			w[side] = 1 << first
		}
	}
	for _, d := range n.Daughters {
		more := wordsUnder(d)
		w = words{w[0] + more[0], w[1] + more[1]}
	}
	return w
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// nudge is the step size for numerical differentiation. An expected count must equal the derivative
// of the log inside weight with respect to the log of the corresponding weight.
const nudge = 1e-6

func TestRulesAgreeWithTheDefinition(t *testing.T) {
	var parser earley.RuleParser
	parsed := 0
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 2005))
		rules, p := randomRules(r), randomPair(r, 1)
		parser.Options, parser.Grammar = randomOptions(r), must(earley.NewGrammar(rules, []int{0, 1}))(t)
		d := &definition{parser.Options, p, map[words][]derivations{}}
		roots := derivations{}
		roots.add(d.byRules(rules, d.all())[0], 1)
		roots.add(d.byRules(rules, d.all())[1], 1)
		counts := make([]float64, len(rules))
		got := must(parser.Expect(t.Context(), p, func(rule int, n float64) { counts[rule] += n }))(t)
		if check(t, seed, got, d.legal(roots), p); got.Tree == nil {
			continue
		}
		parsed++
		for i := range rules {
			nudged := slices.Clone(rules)
			nudged[i].Weight *= math.Exp(nudge)
			parser.Grammar = must(earley.NewGrammar(nudged, []int{0, 1}))(t)
			if want := (must(parser.Parse(t.Context(), p))(t).Inside - got.Inside) / nudge; !near(counts[i], want, 1e-4) {
				t.Fatalf("seed %d: rule %d has the count %v, want %v", seed, i, counts[i], want)
			}
		}
	}
	if parsed < 500 {
		t.Errorf("only %d pairs have a parse", parsed)
	}
}

// arbitrary returns a pseudo-random weight for a choice. The number of earlier sisters affects only
// a separate factor, so the weight of a phrase does not depend on the order in which the parser
// adds its sisters.
func arbitrary(c earley.Choice) float64 {
	hash := func(v ...any) float64 { return 0.1 + float64(crc32.ChecksumIEEE(fmt.Append(nil, v...))%100)/100 }
	return hash(c.Head, c.Sisters, c.Decision == earley.Stop) * hash(c.Decision, c.Head, c.Word, c.Places)
}

func TestFlatAgreesWithTheDefinition(t *testing.T) {
	var parser earley.FlatParser
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 5))
		p := randomPair(r, 2)
		parser.Options, parser.Weight = randomOptions(r), arbitrary
		d := &definition{parser.Options, p, map[words][]derivations{}}
		stops := 0.0
		got := must(parser.Expect(t.Context(), p, func(c earley.Choice, n float64) {
			if c.Decision == earley.Stop && c.Sisters == 1 {
				stops += n
			}
		}))(t)
		check(t, seed, got, d.legal(d.flat(arbitrary, d.all())), p)
		if (got.Tree != nil) != (len(p.Links) > 0 || parser.Unguided) {
			t.Fatalf("seed %d: %v has the tree %v", seed, p, got.Tree)
		}
		parser.Weight = func(c earley.Choice) float64 {
			if c.Decision == earley.Stop && c.Sisters == 1 {
				return arbitrary(c) * math.Exp(nudge)
			}
			return arbitrary(c)
		}
		if want := (must(parser.Parse(t.Context(), p))(t).Inside - got.Inside) / nudge; got.Tree != nil && !near(stops, want, 1e-4) {
			t.Fatalf("seed %d: got the count %v, want %v", seed, stops, want)
		}
	}
}

// nearlyDiagonal returns a pair with some words unlinked and some linked twice.
func nearlyDiagonal(r *rand.Rand, length int32) *earley.Pair {
	p := &earley.Pair{Words: [2][]int32{make([]int32, length), make([]int32, length)}}
	for i := range length {
		for range [...]int{0, 2, 1, 1, 1, 1, 1, 1}[r.IntN(8)] {
			p.Links = append(p.Links, alignment.Link{Source: i, Target: min(i+r.Int32N(4)/3, length-1)})
		}
	}
	return p
}

// Pairs whose bit vectors need several uint64 elements are too long for the brute-force parser.
// Instead, check that both choices of master give the same result.
func TestMastersAgreeOnLongPairs(t *testing.T) {
	for seed := range uint64(1) {
		p := nearlyDiagonal(rand.New(rand.NewPCG(seed, 64)), 68)
		var parses []earley.Parse
		for _, master := range []earley.Master{earley.Source, earley.Target} {
			parser := earley.FlatParser{Options: earley.Options{Master: master, MaxChart: 1 << 25}, Weight: arbitrary}
			parses = append(parses, must(parser.Parse(t.Context(), p))(t))
		}
		if a, b := parses[0], parses[1]; a.Tree == nil || !near(a.Inside, b.Inside, 1e-8) || !near(a.Viterbi, b.Viterbi, 1e-8) {
			t.Errorf("seed %d: got %+v and %+v", seed, a, b)
		}
	}
}

func category(c, source, target int) earley.Daughter {
	return earley.Daughter{Category: c, Ranks: [2]int{source, target}}
}

// reversing returns a left-recursive grammar, and a pair whose target is its source in reverse.
func reversing(t *testing.T, length int32) (*earley.Grammar, *earley.Pair) {
	t.Helper()
	p := &earley.Pair{Words: [2][]int32{make([]int32, length), make([]int32, length)}}
	for i := range length {
		p.Links = append(p.Links, alignment.Link{Source: i, Target: length - 1 - i})
	}
	return must(earley.NewGrammar([]earley.Rule{
		{Daughters: []earley.Daughter{category(0, 1, 2), category(none, 2, 1)}, Weight: 0.001},
		{Daughters: []earley.Daughter{category(none, 1, 1)}, Weight: 0.001},
	}, []int{0}))(t), p
}

func TestLongSentenceDoesNotUnderflow(t *testing.T) {
	g, p := reversing(t, 3000)
	got := must((&earley.RuleParser{Grammar: g}).Parse(t.Context(), p))(t)
	if want := 3000 * math.Log(0.001); !near(got.Inside, want, 1e-6) {
		t.Errorf("got %v, want %v", got.Inside, want)
	}
}

func TestBlowUpIsReported(t *testing.T) {
	for _, length := range []int32{30, 100_000} {
		_, p := reversing(t, length)
		parser := earley.FlatParser{Options: earley.Options{Unguided: true, Discontinuous: true, MaxChart: 10_000}, Weight: arbitrary}
		if got := must(parser.Parse(t.Context(), p))(t); !got.TooLarge || got.Tree != nil || got.Items > 10_010 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestCancellation(t *testing.T) {
	g, p := reversing(t, 10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (&earley.RuleParser{Grammar: g}).Parse(ctx, p); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestUnaryCycles(t *testing.T) {
	unary := func(lhs, daughter int, weight float64) earley.Rule {
		return earley.Rule{LHS: lhs, Daughters: []earley.Daughter{category(daughter, 1, 1)}, Weight: weight}
	}
	rules := []earley.Rule{unary(0, 1, 1), unary(1, 2, 1), unary(2, 3, 1), unary(3, 1, 0.5), unary(3, none, 0.5)}
	_, p := reversing(t, 1)
	got := must((&earley.RuleParser{Grammar: must(earley.NewGrammar(rules, []int{0}))(t)}).Parse(t.Context(), p))(t)
	var path []int
	for n := got.Tree; n.Category != none; n = n.Daughters[0] {
		path = append(path, n.Category)
	}
	if !slices.Equal(path, []int{0, 1, 2, 3}) || !near(got.Inside, 0, 1e-12) || got.Viterbi != math.Log(0.5) {
		t.Errorf("got %+v, by way of %v", got, path)
	}
	rules[3].Weight = 2
	g, counts := must(earley.NewGrammar(rules, []int{0}))(t), make([]float64, len(rules))
	got = must((&earley.RuleParser{Grammar: g}).Expect(t.Context(), p, func(rule int, n float64) { counts[rule] += n }))(t)
	if summary := fmt.Sprint(g.CutCycles(), counts); summary != "[[1 2 3]] [1 1 1 0 1]" || got.Inside != math.Log(0.5) {
		t.Errorf("got %+v, and %s", got, summary)
	}

	rules[3].Daughters[0].Ranks[0] = 0
	_, err := earley.NewGrammar(rules, []int{0})
	if cycle, ok := errors.AsType[*earley.CycleError](err); !ok || !slices.Equal(cycle.Categories, []int{1, 2, 3}) {
		t.Errorf("got %v", err)
	}
}
