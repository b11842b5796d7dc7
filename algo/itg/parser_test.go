package itg_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/itg"
)

// unlimited is a beam wide enough to prune nothing in these tests.
const unlimited = 1000

func parse(tb testing.TB, p *itg.Parser, g *itg.Grammar, pair *itg.Pair) itg.Parse {
	tb.Helper()
	result, err := p.Parse(tb.Context(), g, pair)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-8 }

func TestTable1(t *testing.T) {
	for original, counts := range map[bool][]float64{
		true:  {1, 34, 1928, 131880, 10071264, 827969856},
		false: {5, 290, 34088, 5152040, 890510432, 167399588160},
	} {
		for n, want := range counts {
			pair := pairOf(n+1, n+1, 1, func(int, int) float64 { return 1 })
			if got := math.Exp(parse(t, &itg.Parser{Original: original}, bracketing(1, 1), pair).Inside); math.Abs(got-want) > 0.01 {
				t.Errorf("n = %d, original: %v: %f trees, want %.0f", n+1, original, got, want)
			}
		}
	}
}

func TestAgainstTheDefinition(t *testing.T) {
	rng, parsed, parser := rand.New(rand.NewPCG(1, 2)), 0, new(itg.Parser)
	for x := range 720 {
		n, m := x%6, x/6%6
		if x%100 == 99 {
			n, m = 3, 9+x/100 // Make the diagonals longer than one SIMD vector.
		}
		g, pair := randomProblem(rng, n, m)
		parser.Original = x/36%3 == 0
		best, all := math.Log(byDefinition(g, pair, parser.Original, math.Max)), math.Log(byDefinition(g, pair, parser.Original, sum))
		for _, parser.Beam = range []int{0, unlimited, 2} {
			got := parse(t, parser, g, pair)
			exact := near(got.Viterbi, best) && near(got.Inside, all)
			bounded := got.Viterbi <= best+1e-8 && got.Inside <= all+1e-8 && got.Viterbi <= got.Inside+1e-8
			if !bounded || !exact && parser.Beam != 2 || got.Pruned != (parser.Beam > 0) || (got.Tree.String() == "") != math.IsInf(got.Viterbi, -1) {
				t.Fatalf("%+v\n%+v\noriginal: %v, beam %d: got %+v, want %v and %v", g, pair, parser.Original, parser.Beam, got, best, all)
			}
		}
		if all > math.Inf(-1) {
			parsed++
		}
	}
	if parsed < 300 {
		t.Errorf("only %d pairs had a tree", parsed)
	}
}

func TestAgainstAllTrees(t *testing.T) {
	rng, trees := rand.New(rand.NewPCG(7, 8)), 0
	for x := range 400 {
		g, pair := randomProblem(rng, x%4, x/4%(6-x%4)%4)
		for _, original := range []bool{false, true} {
			best, all := 0.0, 0.0
			for _, weight := range allTrees(g, pair, original) {
				best, all, trees = max(best, weight), all+weight, trees+1
			}
			if got := parse(t, &itg.Parser{Original: original}, g, pair); !near(got.Viterbi, math.Log(best)) || !near(got.Inside, math.Log(all)) {
				t.Fatalf("%+v\n%+v\noriginal: %v: got %+v, want %v and %v", g, pair, original, got, math.Log(best), math.Log(all))
			}
		}
	}
	if trees < 100_000 {
		t.Errorf("there were only %d trees", trees)
	}
}

// An expected count must equal the derivative of the log likelihood with respect to the log of the
// corresponding weight.
func TestExpectationsAreDerivatives(t *testing.T) {
	rng, parser := rand.New(rand.NewPCG(3, 4)), new(itg.Parser)
	for x := range 96 {
		g, pair := randomProblem(rng, x%4, x/4%4)
		parser.Original = x/16%2 == 0
		base := byDefinition(g, pair, parser.Original, sum)
		derivative := func(weight *float64) float64 {
			const step = 1e-6
			*weight *= 1 + step
			defer func() { *weight /= 1 + step }()
			return (byDefinition(g, pair, parser.Original, sum) - base) / max(base, 1e-300) / step
		}
		var want []float64
		for r := range g.Rules {
			want = append(want, derivative(&g.Rules[r].Weight))
		}
		for l := range pair.Leaves {
			want = append(want, derivative(&pair.Leaves[l].Weight))
		}
		for _, parser.Beam = range []int{0, unlimited} {
			e, err := parser.Expect(t.Context(), g, pair)
			for i, got := range append(e.Rules, e.Leaves...) {
				if !(math.Abs(got-want[i]) < 1e-4) {
					t.Fatalf("%+v\n%+v\nbeam %d: got %+v, want %v", g, pair, parser.Beam, e, want)
				}
			}
			if err != nil || !near(e.Inside, math.Log(base)) {
				t.Fatalf("got %v, %v, want %v", e.Inside, err, math.Log(base))
			}
		}
	}
}

// weigh parses a printed tree of a bracketing grammar. It returns the tree's log weight, its words
// in the order of each side, and the rest of the text.
func weigh(text string, g *itg.Grammar, leaves map[string]itg.Leaf) (weight float64, words [2][]int, rest string) {
	if rule, ok := map[byte]itg.Rule{'[': g.Rules[0], '<': g.Rules[1]}[text[0]]; ok {
		a, left, rest := weigh(text[1:], g, leaves)
		b, right, rest := weigh(rest[1:], g, leaves)
		if rule.Inverted {
			left[1], right[1] = right[1], left[1]
		}
		return a + b + math.Log(rule.Weight), [2][]int{append(left[0], right[0]...), append(left[1], right[1]...)}, rest[1:]
	}
	end := strings.IndexAny(text+",", ",]>")
	leaf := leaves[text[:end]]
	for side, position := range []int{leaf.Source, leaf.Target} {
		if position != itg.None {
			words[side] = []int{position}
		}
	}
	return math.Log(leaf.Weight), words, text[end:]
}

func TestTreesHaveTheirWeightAndEveryWord(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(5, 6)), bracketing(0.3, 0.1)
	for x, lengths := range [][2]int{{1, 1}, {0, 7}, {7, 0}, {9, 12}, {12, 9}, {1, 45}, {45, 1}, {0, 40}, {40, 50}, {3, 3}} {
		pair := pairOf(lengths[0], lengths[1], 1, func(int, int) float64 { return math.Exp(-12 * rng.Float64()) })
		leaves := map[string]itg.Leaf{}
		for _, l := range pair.Leaves {
			leaves[strings.NewReplacer("(-1)", "", "(", "", ")", "").Replace(fmt.Sprintf("(%d)-(%d)", l.Source, l.Target))] = l
		}
		for _, beam := range []int{0, 1 + x%3} {
			got := parse(t, &itg.Parser{Beam: beam}, g, pair)
			weight, words, rest := weigh(got.Tree.String(), g, leaves)
			for side, positions := range words {
				if len(positions) != lengths[side] || !slices.IsSorted(positions) || !near(weight, got.Viterbi) || rest != "" {
					t.Fatalf("%v, beam %d: %v weighs %v, not %v, and has the words %v", lengths, beam, got.Tree, weight, got.Viterbi, words)
				}
			}
		}
	}
}

func TestLongPairsDoNotUnderflow(t *testing.T) {
	for _, n := range []int{12, 100} {
		// The links cross in such a way that a tree can contain only three of every four.
		pair := pairOf(n, n, 1, func(i, k int) float64 {
			switch {
			case min(i, k) == itg.None:
				return 1e-200
			case k == i/4*4+[]int{1, 3, 0, 2}[i%4]:
				return 1e-9
			}
			return 0
		})
		got := parse(t, new(itg.Parser), bracketing(0.3, 0.3), pair)
		want := float64(n/4)*(3*math.Log(1e-9)+2*math.Log(1e-200)+5*math.Log(0.3)) - math.Log(0.3)
		if !near(got.Viterbi, want) || got.Inside <= want || got.Inside > want+3*float64(n) || len(maps.Collect(got.Tree.Links())) != 3*n/4 {
			t.Errorf("%d words: got %+v, want %v", n, got, want)
		}
		e, err := new(itg.Parser).Expect(t.Context(), bracketing(0.3, 0.3), pair)
		if rules := e.Rules[0] + e.Rules[1]; err != nil || math.Abs(rules-float64(5*n/4-1)) > 1e-6 {
			t.Errorf("%d words: %v rules are expected: %v", n, rules, err)
		}
	}
}

func TestErrors(t *testing.T) {
	g, one := bracketing(1, 1), func(int, int) float64 { return 1 }
	if _, err := new(itg.Parser).Parse(t.Context(), g, pairOf(itg.MaxWords+1, 1, 1, one)); !errors.Is(err, itg.ErrTooLong) {
		t.Errorf("a long pair: %v", err)
	}
	for _, leaf := range []itg.Leaf{{LHS: 1}, {Source: 1}, {Target: -2}, {Source: itg.None, Target: itg.None}, {Weight: math.NaN()}} {
		pair := pairOf(1, 1, 1, one)
		pair.Leaves = append(pair.Leaves, leaf)
		if _, err := new(itg.Parser).Expect(t.Context(), g, pair); err == nil {
			t.Errorf("%+v is accepted", leaf)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, n := range []int{5, 50} {
		if _, err := new(itg.Parser).Parse(ctx, g, pairOf(n, n, 1, one)); !errors.Is(err, context.Canceled) {
			t.Errorf("%d words, cancelled: %v", n, err)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	for _, c := range [][2]int{{20, 0}, {30, 0}, {20, 4}, {20, 12}, {50, 12}, {100, 12}} {
		rng, parser := rand.New(rand.NewPCG(1, 1)), &itg.Parser{Beam: c[1], MaxExact: c[0] * (1 - min(c[1], 1))}
		pair := pairOf(c[0], c[0], 1, func(i, k int) float64 { return math.Exp(-8 - 6*rng.Float64() + 8*rng.Float64()/float64(1+(i-k)*(i-k))) })
		b.Run(fmt.Sprintf("words=%d/beam=%d", c[0], c[1]), func(b *testing.B) {
			for b.Loop() {
				parse(b, parser, bracketing(0.3, 0.1), pair)
			}
		})
	}
}

// If no word may stay unlinked and all weights are equal, a narrow beam can prune away every tree.
func TestBeamWidensUntilItFindsATree(t *testing.T) {
	const words = 31
	g := &itg.Grammar{Nonterminals: 1, Starts: []int{0}, Rules: []itg.Rule{{Weight: 0.5}}}
	pair := &itg.Pair{Source: itg.Sentence{Len: words}, Target: itg.Sentence{Len: words}}
	for i := range words * words {
		pair.Leaves = append(pair.Leaves, itg.Leaf{Source: i / words, Target: i % words, Weight: 0.5})
	}
	parser, want := itg.Parser{Beam: 2}, (2*words-1)*math.Log(0.5)
	if parse, err := parser.Parse(t.Context(), g, pair); err != nil || !parse.Pruned || math.Abs(parse.Viterbi-want) > 1e-9 {
		t.Errorf("got %+v, %v", parse, err)
	}
	if e, err := parser.Expect(t.Context(), g, pair); err != nil || math.Abs(e.Rules[0]-(words-1)) > 1e-9 {
		t.Errorf("got %v, %v", e.Rules, err)
	}
}
