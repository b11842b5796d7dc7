package lcfrs_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
)

func byFanOut(a, b strategy.Cost) int {
	return cmp.Or(cmp.Compare(a.FanOut, b.FanOut), cmp.Compare(a.Complexity, b.Complexity))
}

func byComplexity(a, b strategy.Cost) int {
	return cmp.Or(cmp.Compare(a.Complexity, b.Complexity), cmp.Compare(a.FanOut, b.FanOut))
}

func binarize(t *testing.T, s *strategy.Searcher, y strategy.Yield, g strategy.Goal) strategy.Binarization {
	t.Helper()
	b, err := s.Binarize(t.Context(), y, g)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// checkOptimal compares the search with brute force, for every goal. It reports whether y has a
// trade-off, meaning that no strategy minimizes both fan-out and complexity.
func checkOptimal(t *testing.T, s *strategy.Searcher, y strategy.Yield) (tradeOff bool) {
	t.Helper()
	costs := allCosts(y)
	narrowest, cheapest := slices.MinFunc(costs, byFanOut), slices.MinFunc(costs, byComplexity)
	for measure, order := range []func(a, b strategy.Cost) int{byFanOut, byComplexity} {
		for _, bound := range []int{0, narrowest.FanOut - 1, narrowest.FanOut} {
			g := strategy.Goal{Minimize: strategy.Measure(measure), MaxFanOut: bound}
			got := binarize(t, s, y, g)
			allowed := slices.DeleteFunc(slices.Clone(costs), func(c strategy.Cost) bool { return bound > 0 && c.FanOut > bound })
			if !got.Proven || len(allowed) == 0 && got.Cost.FanOut <= bound || len(allowed) > 0 && got.Cost != slices.MinFunc(allowed, order) {
				t.Fatalf("%v, %+v: got %+v, but the costs are %v", y, g, got, costs)
			}
		}
	}
	if f, c := binarize(t, s, y, strategy.Goal{AnyTie: true}), binarize(t, s, y, strategy.Goal{Minimize: strategy.ComplexityMeasure, AnyTie: true}); f.Cost.FanOut != narrowest.FanOut || c.Cost.Complexity != cheapest.Complexity {
		t.Fatalf("%v: got %+v and %+v, but the costs are %v", y, f, c, costs)
	}
	return narrowest != cheapest
}

func TestEverySmallProduction(t *testing.T) {
	var s strategy.Searcher
	for length := range 9 {
		everyYield(length, func(y strategy.Yield) {
			checkOptimal(t, &s, y)
			if p := production(y); length < 8 {
				if plan, fanOut := lcfrs.Minimal(p); fanOut != binarize(t, &s, y, strategy.Goal{}).Cost.FanOut || plan.Cost(y).FanOut != fanOut {
					t.Fatalf("%v: Figure 3 gives %v, of fan-out %d", y, plan, fanOut)
				}
			}
		})
	}
}

func TestRandomProductions(t *testing.T) {
	var s strategy.Searcher
	rng, tradeOffs := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 4000 {
		if checkOptimal(t, &s, randomYield(rng, 3+i%7)) {
			tradeOffs++
		}
	}
	if tradeOffs == 0 {
		t.Error("no production had a trade-off")
	}
	for i := range 40 {
		y := randomYield(rng, 10+i%3)
		if _, want := lcfrs.Minimal(production(y)); binarize(t, &s, y, strategy.Goal{}).Cost.FanOut != want {
			t.Fatalf("%v: Figure 3 gives %d", y, want)
		}
	}
}

// If the least fan-out exceeds the fan-out of every child, the search infers a lower bound on the
// complexity from it. That happens only if nearly all the children have a gap.
func TestTangles(t *testing.T) {
	var s strategy.Searcher
	rng, tight := rand.New(rand.NewPCG(9, 10)), 0
	for i := range 300 {
		rank := int32(7 + i%3)
		y := strategy.Yield{0, rank + 1}[:i/3%3]
		for child := range rank {
			y = append(y, child+1, child+1)
		}
		rng.Shuffle(len(y), func(i, j int) { y[i], y[j] = y[j], y[i] })
		checkOptimal(t, &s, y)
		if binarize(t, &s, y, strategy.Goal{}).Cost == (strategy.Cost{FanOut: 3, Complexity: 8}) {
			tight++
		}
	}
	if tight < 30 {
		t.Errorf("only %d productions reach the bound", tight)
	}
}

// Children that fill the gaps of the same other children are interchangeable. The search prunes by
// that symmetry, and must not lose the optimum.
func TestCombs(t *testing.T) {
	var s strategy.Searcher
	rng := rand.New(rand.NewPCG(7, 8))
	comb := func(spines, teeth int32) (y strategy.Yield) {
		for tooth := range teeth {
			y = append(y, rng.Int32N(spines+1), spines+1+tooth)
		}
		for spine := range spines {
			y = append(y, spine+1)
		}
		return y
	}
	for i := range int32(600) {
		checkOptimal(t, &s, comb(1+i%2, 3+i%5))
	}
	var long strategy.Yield
	for tooth := range int32(40) {
		long = append(long, 1, 2+tooth)
	}
	if got := binarize(t, &s, long, strategy.Goal{}); !got.Proven || got.Cost.FanOut != 20 {
		t.Errorf("got %+v", got)
	}
}

func TestKnownYields(t *testing.T) {
	for digits, want := range map[string][2]int{
		"0101232": {1, 5}, "01,210323": {2, 6}, "012,021": {2, 6}, "0123,1302": {3, 8},
		"0121314105": {2, 8}, "01020230": {2, 8}, "01,20333": {2, 6}, "0,1,2,3": {4, 8},
	} {
		s, y := new(strategy.Searcher), parseYield(digits)
		got := [2]int{binarize(t, s, y, strategy.Goal{}).Cost.FanOut, binarize(t, s, y, strategy.Goal{Minimize: strategy.ComplexityMeasure}).Cost.Complexity}
		if got != want {
			t.Errorf("%s: got %v, want %v", digits, got, want)
		}
	}
}

func TestFlatProductionsOfAnyRank(t *testing.T) {
	for _, rank := range []int{200, 100_000} {
		var flat strategy.Yield
		for _, child := range rand.New(rand.NewPCG(1, 2)).Perm(rank) {
			flat = append(flat, int32(child+1))
		}
		for name, c := range map[string]struct {
			y    strategy.Yield
			want strategy.Cost
		}{
			"its own gap":   {slices.Insert(slices.Clone(flat), 70, 0), strategy.Cost{FanOut: 2, Complexity: 4}},
			"a child's gap": {slices.Insert(slices.Clone(flat), 70, flat[150]), strategy.Cost{FanOut: 1, Complexity: 4}},
		} {
			if got := binarize(t, &strategy.Searcher{MaxWork: 1000}, c.y, strategy.Goal{}); got.Cost != c.want || !got.Proven {
				t.Errorf("rank %d, %s: got %+v, proven: %v", rank, name, got.Cost, got.Proven)
			}
		}
	}
}

// A search that gives up must still return a valid strategy, and must not call it proven unless it
// is optimal.
func TestGivingUp(t *testing.T) {
	rng, unproven := rand.New(rand.NewPCG(3, 4)), 0
	for i := range 1500 {
		y := randomYield(rng, 4+i%5)
		g := strategy.Goal{Minimize: strategy.Measure(i % 2), MaxFanOut: i % 4}
		got, want := binarize(t, &strategy.Searcher{MaxWork: int64(i%50 - 1)}, y, g), binarize(t, new(strategy.Searcher), y, g)
		within := g.MaxFanOut == 0 || want.Cost.FanOut <= g.MaxFanOut
		if got.Strategy.Cost(y) != got.Cost || got.Proven && within && got.Cost != want.Cost {
			t.Fatalf("%v, %+v: got %+v, want %+v", y, g, got, want)
		}
		if !got.Proven {
			unproven++
		}
	}
	for _, rank := range []int{70, 3000} {
		if y := randomYield(rand.New(rand.NewPCG(1, 1)), rank); binarize(t, new(strategy.Searcher), slices.Concat(y, y[:rank/2]), strategy.Goal{}).Proven {
			t.Errorf("a tangle of rank %d is proven", rank)
		}
	}
	if unproven < 100 {
		t.Errorf("only %d searches gave up", unproven)
	}
}

// randomProduction returns a production that has terminals, and that uses components out of order.
func randomProduction(rng *rand.Rand) *lcfrs.Production {
	p := production(randomYield(rng, 1+rng.IntN(8)))
	rng.Shuffle(len(p.Symbols), func(i, j int) {
		if p.Symbols[i].Child == p.Symbols[j].Child {
			p.Symbols[i], p.Symbols[j] = p.Symbols[j], p.Symbols[i]
		}
	})
	for i := range rng.IntN(8) {
		p.Symbols = slices.Insert(p.Symbols, rng.IntN(len(p.Symbols)+1), lcfrs.Symbol{Word: fmt.Sprint("w", i)})
	}
	return p
}

// describe checks that the productions in pieces are together equivalent to p. It returns their
// cost, and the number of terminals in each.
func describe(t *testing.T, p *lcfrs.Production, pieces []lcfrs.Production) (c strategy.Cost, words []int) {
	t.Helper()
	tuples := map[string][]string{}
	for _, piece := range pieces {
		if err := piece.Validate(); err != nil || piece.Rank() > 2 {
			t.Fatalf("%v: %v: %v", p, &piece, err)
		}
		y := piece.AppendYield(nil)
		tuples[piece.LHS] = evaluate(&piece, tuples)
		c, words = strategy.Cost{FanOut: max(c.FanOut, y.FanOut()), Complexity: max(c.Complexity, y.Cost().Complexity)}, append(words, len(piece.Symbols)-len(y))
	}
	if want := evaluate(p, nil); !slices.Equal(tuples[p.LHS], want) {
		t.Fatalf("%v: its pieces give %q", p, tuples[p.LHS])
	}
	return c, words
}

func TestSplitIsEquivalentAndCostsWhatWasFound(t *testing.T) {
	var splitter lcfrs.Splitter
	rng, names := rand.New(rand.NewPCG(5, 6)), 0
	fresh := func() string {
		names++
		return fmt.Sprint("X", names)
	}
	split := func(p *lcfrs.Production, plan strategy.Strategy) (pieces []lcfrs.Production) {
		top := splitter.Split(p, plan, func(v *lcfrs.Production) string {
			pieces = append(pieces, lcfrs.Production{LHS: fresh(), RHS: slices.Clone(v.RHS), Symbols: slices.Clone(v.Symbols)})
			return pieces[len(pieces)-1].LHS
		})
		return append(pieces, *top)
	}
	for range 3000 {
		p := randomProduction(rng)
		y := p.AppendYield(nil)
		best := binarize(t, new(strategy.Searcher), y, strategy.Goal{})
		if got, _ := describe(t, p, split(p, best.Strategy)); got != best.Cost {
			t.Fatalf("%v: its pieces cost %v, not %v", p, got, best.Cost)
		}
		got, gotWords := describe(t, p, split(p, strategy.InOrder(p.Rank())))
		want, wantWords := describe(t, p, lcfrs.Naive(p, fresh))
		if got != want || want != strategy.InOrder(p.Rank()).Cost(y) || !slices.Equal(gotWords, wantWords) {
			t.Fatalf("%v: in order it costs %v with words %v, and by Figure 1 %v with %v", p, got, gotWords, want, wantWords)
		}
	}
}

func TestValidate(t *testing.T) {
	x := func(child, component int32) lcfrs.Symbol { return lcfrs.Symbol{Child: child, Component: component} }
	for want, symbols := range map[string][]lcfrs.Symbol{
		"<nil>":                           {x(2, 2), lcfrs.Separator, x(1, 1), x(2, 1)},
		"the variable x1.1 is used twice": {x(1, 1), x(2, 1), x(1, 1)},
		"the variable x2.1 is never used": {x(1, 1), x(2, 2)},
		`child 2, "C", is never used`:     {x(1, 1)},
		"the variable x3.1 refers to child 3, but the production has rank 2": {x(3, 1)},
	} {
		if got := fmt.Sprint((&lcfrs.Production{LHS: "A", RHS: []string{"B", "C"}, Symbols: symbols}).Validate()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
