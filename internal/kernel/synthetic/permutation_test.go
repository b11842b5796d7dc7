package synthetic

import (
	"math"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

// checkShare fails unless count is within 4.5 standard deviations of what n
// independent draws of the given probability should give.
func checkShare(t *testing.T, what string, count, n int, probability float64) {
	t.Helper()
	mean := float64(n) * probability
	if math.Abs(float64(count)-mean) > 4.5*math.Sqrt(mean*(1-probability)) {
		t.Errorf("%s: %d of %d, want about %.0f", what, count, n, mean)
	}
}

func (d distribution) probability(outcome int) float64 {
	if outcome < 0 || outcome >= len(d.weights) {
		return 0
	}
	return float64(d.weights[outcome]) / float64(d.total)
}

func TestShares(t *testing.T) {
	const n = 2_000_000
	g := New(1, 0)
	var f perm.Factorizer
	var monotones int
	var byBranching [maxSimpleRank + 1]int
	for range n {
		p := g.Permutation()
		if err := p.Validate(); err != nil || len(p) > maxRank {
			t.Fatalf("Permutation() = %v: %v", p, err)
		}
		if p.Monotone() {
			monotones++
		}
		byBranching[f.Factor(p).BranchingFactor()]++
	}
	binarizable := byBranching[0] + byBranching[1] + byBranching[2]
	checkShare(t, "monotone", monotones, n, 0.868)
	checkShare(t, "binarizable", binarizable, n, 0.997)
	checkShare(t, "non-binarizable with a node of 4", byBranching[4], n-binarizable, 0.965)
}

// Sampling would not reach the far tails of the distributions, so this test computes the
// probabilities from the weights.
func TestTails(t *testing.T) {
	var hardByRank [maxRank + 1]float64
	var long float64
	for core := range simpleRanks.weights {
		if core >= 8 {
			long += simpleRanks.probability(core)
		}
		for growth := range nonBinarizableGrowth.weights {
			hardByRank[min(core+growth, maxRank)] += kinds.probability(nonBinarizable) *
				simpleRanks.probability(core) * nonBinarizableGrowth.probability(growth)
		}
	}
	if long < 0.0009 || long > 0.0011 || simpleRanks.probability(maxSimpleRank) == 0 {
		t.Errorf("share of long simple nodes = %g, want 0.001, reaching rank %d", long, maxSimpleRank)
	}
	for rank, hard := range hardByRank {
		easy := kinds.probability(monotone)*monotoneRanks.probability(rank) +
			kinds.probability(reordered)*reorderedGrowth.probability(rank-3)
		if easy == 0 || hard/(hard+easy) > 0.25 {
			t.Errorf("rank %d has probability %g, of which %g is not binarizable", rank, hard+easy, hard)
		}
	}
}

func TestGrowingKeepsTheKind(t *testing.T) {
	g := New(1, 0)
	for i := range 5000 {
		g.p = append(g.p[:0], reorderedCores[i%len(reorderedCores)]...)
		g.grow(i % 27)
		if len(g.p) != 3+i%27 || g.p.Monotone() || !perm.Binarizable(g.p) {
			t.Fatalf("a reordered core grew by %d into %v", i%27, g.p)
		}
		core := 4 + i%13
		g.Simple(core)
		g.grow(i % 15)
		if k := perm.Factor(g.p).BranchingFactor(); k != core {
			t.Fatalf("a simple node of rank %d grew into %v, of branching factor %d", core, g.p, k)
		}
	}
}

func TestEachIsEquallyLikely(t *testing.T) {
	g := New(1, 0)
	for _, test := range []struct {
		name           string
		draw           func(int) perm.Perm
		rank, distinct int
	}{
		{"Uniform", g.Uniform, 0, 1},
		{"Uniform", g.Uniform, 1, 1},
		{"Uniform", g.Uniform, 4, 24},
		{"Simple", g.Simple, 4, 2},
		{"Simple", g.Simple, 5, 6},
		{"Simple", g.Simple, 6, 46},
	} {
		const n = 20_000
		counts := map[string]int{}
		for range n {
			counts[test.draw(test.rank).String()]++
		}
		if len(counts) != test.distinct {
			t.Errorf("%s(%d) gave %d permutations, want %d", test.name, test.rank, len(counts), test.distinct)
		}
		for p, count := range counts {
			checkShare(t, test.name+" "+p, count, n, 1/float64(test.distinct))
		}
	}
}

func TestSimplePanicsBelowRank4(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("Simple(3) did not panic")
		}
	}()
	New(1, 0).Simple(3)
}
