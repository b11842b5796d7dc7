package strategy

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestMain(m *testing.M) {
	// Set before the command line is parsed, so that it can choose another.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func TestSearcherOnEveryPermutation(t *testing.T) {
	var s Searcher
	for p := range permutations(2, 8) {
		list := manyObjectives
		if len(p) == 8 {
			list = DefaultObjectives()
		}
		got, err := s.Complexity(t.Context(), p, list, nil)
		if err != nil {
			t.Fatal(err)
		}
		table := newSpanTable(p)
		for i, o := range list {
			want := Complexity{table.optimal(o), true, min(table.oneSided(o, Source), table.oneSided(o, Target))}
			if got[i] != want {
				t.Fatalf("%v, %v: got %+v, want %+v", p, o, got[i], want)
			}
			if r := must(t, p, o)(s.Optimal(t.Context(), p, o)); r.Cost != want.Optimal || !r.Proven {
				t.Fatalf("%v, %v: Optimal = %+v, want cost %d, proven", p, o, r, want.Optimal)
			}
		}
	}
}

// checkAlgorithms compares the paper's three algorithms with the definitions.
func checkAlgorithms(t tb, p perm.Perm, table spanTable, o Objective) {
	t.Helper()
	check, optimal := must(t, p, o), table.optimal(o)
	if r := check(Exhaustive(p, o)); r.Cost != optimal || !r.Proven {
		t.Fatalf("Exhaustive(%v, %v) = %+v, want cost %d, proven", p, o, r, optimal)
	}
	if r := check(BestFirst(p, o)); r.Cost != optimal || !r.Proven {
		t.Fatalf("BestFirst(%v, %v) = %+v, want cost %d, proven", p, o, r, optimal)
	}
	least := impossible
	for _, side := range []Side{Source, Target} {
		want := table.oneSided(o, side)
		least = min(least, want)
		r := check(CKY(p, o, side))
		if r.Cost != want || r.Proven && r.Cost != optimal {
			t.Fatalf("CKY(%v, %v, %v) = %+v, want cost %d, where the optimum is %d", p, o, side, r, want, optimal)
		}
		for _, step := range r.Strategy.Steps(p, o) {
			if spans := [...]int{step.Result.SourceSpans, step.Result.TargetSpans}; spans[side] != 1 {
				t.Fatalf("CKY(%v, %v, %v) builds %+v", p, o, side, step.Result)
			}
		}
	}
	if r := check(CKYMin(p, o)); r.Cost != least || r.Proven && r.Cost != optimal {
		t.Fatalf("CKYMin(%v, %v) = %+v, want cost %d, where the optimum is %d", p, o, r, least, optimal)
	}
}

func TestAlgorithmsOnEveryPermutation(t *testing.T) {
	for p := range permutations(2, 8) {
		list := DefaultObjectives()
		if len(p) <= 6 {
			list = manyObjectives
		}
		table := newSpanTable(p)
		for _, o := range list {
			checkAlgorithms(t, p, table, o)
		}
	}
}

// rules generates permutations with a rank from lo to hi, which is at least 8:
// shuffles, which are mostly binarizable once shrunk, and simple ones, which are hard.
func rules(lo, hi int) *rapid.Generator[perm.Perm] {
	return rapid.Custom(func(t *rapid.T) perm.Perm {
		rank := rapid.IntRange(lo, hi).Draw(t, "rank")
		if rapid.Bool().Draw(t, "simple") {
			return randomSimple(rank, rapid.Uint64().Draw(t, "seed"))
		}
		return rapid.Permutation(identity(rank)).Draw(t, "shuffle")
	})
}

func TestAlgorithmsOnRandomRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := rules(9, 12).Draw(t, "p")
		checkAlgorithms(t, p, newSpanTable(p), rapid.SampledFrom(manyObjectives).Draw(t, "o"))
	})
}

func TestSearcherAgreesWithBaselines(t *testing.T) {
	for _, test := range []struct {
		name       string
		baseline   func(perm.Perm, Objective) (Result, error)
		lo, hi     int
		objectives int
	}{
		{"Exhaustive", Exhaustive, 9, 13, len(manyObjectives)},
		{"BestFirst", BestFirst, 14, 18, 1},
	} {
		t.Run(test.name, rapid.MakeCheck(func(t *rapid.T) {
			p := rules(test.lo, test.hi).Draw(t, "p")
			list := rapid.Permutation(manyObjectives).Draw(t, "objectives")[:test.objectives]
			var s Searcher
			complexities, err := s.Complexity(t.Context(), p, list, nil)
			if err != nil {
				t.Fatal(err)
			}
			for i, o := range list {
				check := must(t, p, o)
				want := Complexity{check(test.baseline(p, o)).Cost, true, check(CKYMin(p, o)).Cost}
				if complexities[i] != want {
					t.Fatalf("%v: got %+v, want %+v", o, complexities[i], want)
				}
				if r := check(s.Optimal(t.Context(), p, o)); r.Cost != want.Optimal || !r.Proven {
					t.Fatalf("%v: Optimal = %+v, want cost %d, proven", o, r, want.Optimal)
				}
			}
		}))
	}
}
