package alignment_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
)

func branchingFactor(matching []alignment.Link) int {
	return perm.Factor(alignment.Matching{Links: matching}.AppendPermutation(nil)).BranchingFactor()
}

// leastByDefinition finds the least branching factor by factoring every best matching. The links
// must be distinct and in target order.
func leastByDefinition(links []alignment.Link) int {
	best, _ := bestMatchings(links)
	least := math.MaxInt
	var extend func(matching []alignment.Link, w worth, rest []alignment.Link)
	extend = func(matching []alignment.Link, w worth, rest []alignment.Link) {
		if w == best {
			least = min(least, branchingFactor(matching))
		}
		for i, l := range rest {
			if w.size+1+int(rest[len(rest)-1].Target-l.Target) < best.size {
				return
			}
			if !slices.ContainsFunc(matching, func(k alignment.Link) bool { return k.Source == l.Source || k.Target == l.Target }) {
				extend(append(matching, l), w.plus(l), rest[i+1:])
			}
		}
	}
	extend(nil, worth{}, links)
	return least
}

func checkLeast(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
	distinct := distinctLinks(links)
	best, _ := bestMatchings(distinct)
	want, first := leastByDefinition(distinct), a.Measure(links).BranchingFactor
	for _, work := range []int64{math.MaxInt64, 1500, 0} {
		got := a.LeastBranching(links, work)
		if worthOf(t, alignment.Matching{Links: got.Links}, distinct) != best || branchingFactor(got.Links) != got.BranchingFactor {
			t.Fatalf("%v: %+v is no best matching with that branching factor", links, got)
		}
		if got.BranchingFactor > first || !got.Unproven && got.BranchingFactor != want || got.Unproven && work == math.MaxInt64 {
			t.Fatalf("%v, in %d steps: got %+v, want %d", links, work, got, want)
		}
		_, quick := a.MeasureLeast(links, work)
		if quick.Unproven && (!got.Unproven || quick.BranchingFactor != got.BranchingFactor) || !quick.Unproven && quick.BranchingFactor != want {
			t.Fatalf("MeasureLeast(%v, %d) = %+v, want %d", links, work, quick, want)
		}
	}
}

func TestLeastByDefinition(t *testing.T) { onRandomAlignments(t, 11, 25, checkLeast) }

// Sure links without repeats take the fast path, which has its own matcher and its own search. The
// sentence lengths fall on both sides of the limit of that path.
func TestMeasureLeastAgrees(t *testing.T) {
	for words, batch := range map[int32]int{12: 40, 30: 5, 90: 1} {
		onRandomAlignments(t, words, batch, func(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
			const work = 2_000_000
			for i := range links {
				links[i].Possible = false
			}
			links = distinctLinks(links)
			checkMeasure(t, a, links)
			measures, got := a.MeasureLeast(links, work)
			want := a.LeastBranching(links, work)
			proven := !want.Unproven && !got.Unproven && got.BranchingFactor == want.BranchingFactor
			if measures != a.Measure(links) || !proven && (!want.Unproven || got.BranchingFactor > want.BranchingFactor) {
				t.Fatalf("MeasureLeast(%v) = %+v, %+v, want %+v", links, measures, got, want)
			}
		})
	}
}

func TestLeastOnSmallGrids(t *testing.T) {
	var a alignment.Analyzer
	everyAlignment(4, 4, 2, func(links []alignment.Link) {
		if a.Measure(links).Matched == 4 {
			checkLeast(t, &a, links)
		}
	})
}

// Four links form the pattern (2,4,1,3). Each of 40 other target words has two links, and choosing
// between them cannot change the branching factor. The search must not try those 2^40 choices.
func TestLeastSkipsChoicesOutsideTheConflict(t *testing.T) {
	links := []alignment.Link{{Source: 81, Target: 0}, {Source: 83, Target: 1}, {Source: 80, Target: 2}, {Source: 82, Target: 3}}
	for i := range int32(80) {
		links = append(links, alignment.Link{Source: i, Target: 4 + i/2})
	}
	if got := new(alignment.Analyzer).LeastBranching(links, 10_000); got.BranchingFactor != 4 || got.Unproven {
		t.Errorf("got %+v", got)
	}
}

func TestLeastGivesUp(t *testing.T) {
	r := rand.New(rand.NewPCG(2007, 0))
	var links []alignment.Link
	for range 30_000 {
		links = append(links, alignment.Link{Source: r.Int32N(10_000), Target: r.Int32N(10_000)})
	}
	var a alignment.Analyzer
	first := a.Measure(links)
	if got := a.LeastBranching(links, 10_000_000); !got.Unproven || got.BranchingFactor > first.BranchingFactor || len(got.Links) != first.Matched {
		t.Errorf("got %d links of branching factor %d, unproven %v; the first matching has %+v", len(got.Links), got.BranchingFactor, got.Unproven, first)
	}
}
