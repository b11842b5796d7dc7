package strategy_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/strategy"
)

// everyOrder calls visit with each way to add the other children to s, one at a time. The orders come
// in the order of others.
func everyOrder(s strategy.Strategy, others []int, visit func(strategy.Strategy)) {
	if len(others) == 0 {
		visit(s)
	}
	for i, child := range others {
		everyOrder(strategy.Join(s, strategy.Leaf(child)), slices.Delete(slices.Clone(others), i, i+1), visit)
	}
}

func checkHeadDriven(t *testing.T, y strategy.Yield, head int) (improved bool) {
	t.Helper()
	var others []int
	for _, child := range strategy.HeadOutward(y.Rank(), head).Pairs() {
		others = append(others, child)
	}
	for _, m := range []strategy.Measure{strategy.FanOutMeasure, strategy.ComplexityMeasure} {
		want := strategy.HeadOutward(y.Rank(), head)
		everyOrder(strategy.Leaf(head), others, func(s strategy.Strategy) {
			a, b := s.Cost(y), want.Cost(y)
			byFanOut, byComplexity := cmp.Compare(a.FanOut, b.FanOut), cmp.Compare(a.Complexity, b.Complexity)
			if m == strategy.FanOutMeasure && cmp.Or(byFanOut, byComplexity) < 0 || m == strategy.ComplexityMeasure && cmp.Or(byComplexity, byFanOut) < 0 {
				want, improved = s, true
			}
		})
		got, err := new(strategy.Searcher).HeadDriven(t.Context(), y, head, m)
		if err != nil || !got.Proven || got.Cost != want.Cost(y) || got.Strategy.String() != want.String() {
			t.Fatalf("%v with head %d, measure %d: got %+v, %v; want %v at %+v", y, head, m, got, err, want, want.Cost(y))
		}
	}
	return improved
}

func TestHeadDrivenOnEveryShortYield(t *testing.T) {
	var extend func(y strategy.Yield)
	extend = func(y strategy.Yield) {
		for head := 1; head <= y.Rank(); head++ {
			checkHeadDriven(t, y, head)
		}
		for child := 0; child <= y.Rank()+1 && len(y) < 6; child++ {
			extend(append(slices.Clip(y), int32(child)))
		}
	}
	extend(nil)
}

func randomHeadedYield(rng *rand.Rand, rank, more int) (y strategy.Yield) {
	for child := range rank {
		y = append(y, int32(child+1))
	}
	for range more {
		y = slices.Insert(y, rng.IntN(len(y)+1), int32(rng.IntN(rank+1)))
	}
	return y
}

func TestHeadDrivenAgainstEveryOrder(t *testing.T) {
	rng, improved := rand.New(rand.NewPCG(1, 2)), 0
	for range 400 {
		rank := 4 + rng.IntN(4)
		if checkHeadDriven(t, randomHeadedYield(rng, rank, rng.IntN(10)), 1+rng.IntN(rank)) {
			improved++
		}
	}
	if improved < 100 {
		t.Errorf("only %d yields had a better order than head-outward", improved)
	}
}

func TestHeadDrivenGivesUp(t *testing.T) {
	for rank, maxWork := range map[int]int64{30: 1000, 70: 0} {
		y := randomHeadedYield(rand.New(rand.NewPCG(3, 4)), rank, 2*rank)
		got, err := (&strategy.Searcher{MaxWork: maxWork}).HeadDriven(t.Context(), y, 5, strategy.FanOutMeasure)
		if outward := strategy.HeadOutward(rank, 5).Cost(y); err != nil || got.Proven || got.Cost != got.Strategy.Cost(y) || got.Cost.FanOut > outward.FanOut {
			t.Errorf("rank %d: got %+v, %v; head-outward costs %+v", rank, got, err, outward)
		}
	}
	if got, _ := new(strategy.Searcher).HeadDriven(t.Context(), randomHeadedYield(nil, 500, 0), 5, strategy.FanOutMeasure); !got.Proven {
		t.Error("a production without gaps is unproven")
	}
}

func TestHeadOutward(t *testing.T) {
	if got := strategy.HeadOutward(5, 3).String(); got != "[[[[3,4],5],2],1]" {
		t.Errorf("got %s", got)
	}
}
