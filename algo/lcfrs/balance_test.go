package lcfrs_test

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
)

// apart returns the yield of n children, no two of which are adjacent. Between each two there is a
// gap or, if filled is set, a variable of one further child.
func apart(n int32, filled bool) (y strategy.Yield) {
	for child := range n {
		if child > 0 && filled {
			y = append(y, n+1)
		} else if child > 0 {
			y = append(y, 0)
		}
		y = append(y, child+1)
	}
	return y
}

func TestWordsThatStandApartAreSplitByHalves(t *testing.T) {
	var s strategy.Searcher
	for _, n := range []int32{40, 500, 3000} {
		y := apart(n, false)
		b, symbols := binarize(t, &s, y, strategy.Goal{}), 0
		new(lcfrs.Splitter).Split(production(y), b.Strategy, func(p *lcfrs.Production) string {
			symbols += len(p.Symbols)
			return "V"
		})
		if want := (strategy.Cost{FanOut: int(n), Complexity: 2 * int(n)}); b.Cost != want || !b.Proven || symbols > 2*int(n)*bits.Len(uint(n)) {
			t.Errorf("%d words: %+v, proven %v, in %d symbols", n, b.Cost, b.Proven, symbols)
		}
	}
}

// Any production that gains enough from balancing is too long for brute force. So the reference
// here is a search with AnyTie, which does not balance, and which other tests compare with brute
// force.
func TestBalancingCostsNothing(t *testing.T) {
	s, rng := strategy.Searcher{MaxWork: 100_000}, rand.New(rand.NewPCG(9, 10))
	for i := range 200 {
		y := apart(20+rng.Int32N(60), i%4 == 0)
		for range rng.IntN(4) {
			a, b := rng.IntN(len(y)), rng.IntN(len(y))
			y[a], y[b] = y[b], y[a]
		}
		for measure, of := range []func(strategy.Cost) int{
			func(c strategy.Cost) int { return c.FanOut }, func(c strategy.Cost) int { return c.Complexity },
		} {
			g := strategy.Goal{Minimize: strategy.Measure(measure)}
			got, plain := binarize(t, &s, y, g), binarize(t, &s, y, strategy.Goal{Minimize: g.Minimize, AnyTie: true})
			var slow strategy.Cost
			visit := func(p *lcfrs.Production) string {
				c := p.AppendYield(nil).Cost()
				slow = strategy.Cost{FanOut: max(slow.FanOut, c.FanOut), Complexity: max(slow.Complexity, c.Complexity)}
				return "V"
			}
			if visit(new(lcfrs.Splitter).Split(production(y), got.Strategy, visit)); slow != got.Cost || of(slow) > of(plain.Cost) {
				t.Fatalf("%v, %+v: %+v is claimed, the productions have %+v, and %+v was found", y, g, got.Cost, slow, plain.Cost)
			}
		}
	}
}
