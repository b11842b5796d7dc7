package strategy

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestMain(m *testing.M) {
	// Set a fixed seed before the command line is parsed, so that -rapid.seed can override it.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// checkRule compares every algorithm with the definitions.
func checkRule(t tb, s *Searcher, p perm.Perm, list []Objective) {
	complexities, err := s.Complexity(t.Context(), p, list, nil)
	if err != nil {
		t.Fatalf("Complexity(%v): %v", p, err)
	}
	table := newSpanTable(p)
	for i, o := range list {
		optimal := table.optimal(o)
		source, target := table.oneSided(o, Source), table.oneSided(o, Target)
		if want := (Complexity{optimal, true, min(source, target)}); complexities[i] != want {
			t.Fatalf("Complexity(%v, %v) = %+v, want %+v", p, o, complexities[i], want)
		}
		valid := must(t, p, o)
		for _, c := range []struct {
			name  string
			got   Result
			cost  int
			exact bool
		}{
			{"Optimal", valid(s.Optimal(t.Context(), p, o)), optimal, true},
			{"Exhaustive", valid(Exhaustive(p, o)), optimal, true},
			{"BestFirst", valid(BestFirst(p, o)), optimal, true},
			{"CKY along the source", valid(CKY(p, o, Source)), source, false},
			{"CKY along the target", valid(CKY(p, o, Target)), target, false},
			{"CKYMin", valid(CKYMin(p, o)), min(source, target), false},
		} {
			if c.got.Cost != c.cost || c.exact && !c.got.Proven || c.got.Proven && c.cost != optimal {
				t.Fatalf("%v, %v: %s gives %+v, want cost %d; the optimum is %d", p, o, c.name, c.got, c.cost, optimal)
			}
		}
		want := Comparison{Complexity{optimal, true, min(source, target)}, [2]int{Source: source, Target: target}}
		if got, err := s.Compare(t.Context(), p, []Objective{o}, nil); err != nil || got[0] != want {
			t.Fatalf("%v, %v: Compare = %+v, %v; want %+v", p, o, got, err, want)
		}
	}
}

func TestEveryPermutation(t *testing.T) {
	var s Searcher
	// Each subtest checks the permutations that start with one number.
	for first := range int32(8) {
		t.Run(fmt.Sprint(first+1), func(t *testing.T) {
			t.Parallel()
			for p := range permutations(2, 8) {
				switch {
				case p[0] != first+1:
				case len(p) < 8:
					checkRule(t, &s, p, manyObjectives)
				case !testing.Short():
					checkRule(t, &s, p, DefaultObjectives())
				}
			}
		})
	}
}

// rules generates permutations with a rank from lo to hi, where lo is at least 4. Half of them are
// simple permutations, because rapid's own shuffles stay close to the identity.
func rules(lo, hi int) *rapid.Generator[perm.Perm] {
	return rapid.Custom(func(t *rapid.T) perm.Perm {
		rank := rapid.IntRange(lo, hi).Draw(t, "rank")
		if rapid.Bool().Draw(t, "simple") {
			return randomSimple(rank, rapid.Uint64().Draw(t, "seed"))
		}
		return rapid.Permutation(identity(rank)).Draw(t, "shuffle")
	})
}

func TestRandomRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		checkRule(t, new(Searcher), rules(9, 12).Draw(t, "p"), []Objective{rapid.SampledFrom(manyObjectives).Draw(t, "o")})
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
		{"BestFirst", BestFirst, 14, 20, 1},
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
				if r := check(s.Optimal(t.Context(), p, o)); r.Cost != want.Cost || !r.Proven {
					t.Fatalf("%v: Optimal = %+v, want cost %d, proven", o, r, want.Cost)
				}
			}
		}))
	}
}

func TestKnownRules(t *testing.T) {
	for _, test := range []struct {
		p    perm.Perm
		want [3]int // for the default objectives
	}{
		{perm.Perm{1, 2, 4, 3}, [3]int{6, 9, 9}},
		{perm.Perm{1, 5, 3, 4, 2}, [3]int{6, 9, 9}},
		{perm.Perm{2, 1, 4, 3}, [3]int{6, 9, 9}},
		{perm.Perm{2, 5, 4, 1, 3}, [3]int{8, 11, 11}},
		{perm.Perm{5, 7, 4, 6, 3, 1, 2}, [3]int{8, 11, 11}},
		{figure18, [3]int{8, 11, 13}},
	} {
		for i, o := range DefaultObjectives() {
			r := must(t, test.p, o)(new(Searcher).Optimal(t.Context(), test.p, o))
			if r.Cost != test.want[i] || !r.Proven {
				t.Errorf("Optimal(%v, %v) = %+v, want cost %d, proven", test.p, o, r, test.want[i])
			}
		}
	}
}

// Two rules from the paper. CKY is far from optimal on the first. Adding one nonterminal at a time
// is not optimal on the second.
var (
	figure15 = perm.Perm{1, 9, 3, 11, 5, 13, 7, 15, 2, 10, 4, 12, 6, 14, 8, 16}
	figure18 = perm.Perm{4, 7, 3, 8, 1, 6, 2, 5}
)

func TestFigure15(t *testing.T) {
	var parse Objective
	got, err := new(Searcher).Complexity(t.Context(), figure15, []Objective{parse}, nil)
	if want := (Complexity{Cost: 10, Proven: true, CKYMin: 16}); err != nil || got[0] != want {
		t.Errorf("Complexity = %+v, %v; want %+v", got, err, want)
	}
	if r := must(t, figure15, parse)(CKYMin(figure15, parse)); r.Cost != 16 || r.Proven {
		t.Errorf("CKYMin = %+v, want cost 16, unproven", r)
	}
}

// These two known costs check the reference implementations themselves.
func TestOneAtATime(t *testing.T) {
	single := func(b, c int) bool { return b&(b-1) == 0 || c&(c-1) == 0 }
	for want, p := range map[int]perm.Perm{7: {2, 1, 4, 3}, 10: figure18} {
		if got := newSpanTable(p).costs(Objective{}, nil, single)[1<<len(p)-1]; got != want {
			t.Errorf("%v costs %d one at a time, want %d", p, got, want)
		}
	}
}

// algorithms lists every function that returns a Result, with its rank limit.
var algorithms = map[string]struct {
	run   func(perm.Perm, Objective) (Result, error)
	limit int // 0 if there is none
}{
	"CKY":        {func(p perm.Perm, o Objective) (Result, error) { return CKY(p, o, Source) }, MaxCKYRank},
	"CKYMin":     {CKYMin, MaxCKYRank},
	"Exhaustive": {Exhaustive, MaxExhaustiveRank},
	"BestFirst":  {BestFirst, MaxBestFirstRank},
	"Optimal": {run: func(p perm.Perm, o Objective) (Result, error) {
		return new(Searcher).Optimal(context.Background(), p, o)
	}},
}

func TestRulesWithoutSteps(t *testing.T) {
	for rank, text := range []string{"[]", "1"} {
		p := identity(rank)
		for name, algorithm := range algorithms {
			r := must(t, p, Objective{})(algorithm.run(p, Objective{}))
			if r.Cost != 0 || !r.Proven || r.Strategy.String() != text || len(r.Strategy.Steps(p, Objective{})) != 0 {
				t.Errorf("%s(%v) = %+v, want %s, free and proven", name, p, r, text)
			}
		}
		got, err := new(Searcher).Complexity(t.Context(), p, DefaultObjectives(), nil)
		if want := slices.Repeat([]Complexity{{Proven: true}}, 3); err != nil || !slices.Equal(got, want) {
			t.Errorf("Complexity(%v) = %+v, %v; want %+v", p, got, err, want)
		}
	}
}

func TestRankLimits(t *testing.T) {
	for name, algorithm := range algorithms {
		if algorithm.limit == 0 {
			continue
		}
		if _, err := algorithm.run(identity(algorithm.limit+1), Objective{}); !errors.Is(err, ErrTooLong) {
			t.Errorf("%s past its limit: got error %v, want ErrTooLong", name, err)
		}
		if name == "Exhaustive" || testing.Short() {
			continue // it takes seconds at its rank limit
		}
		p := evensFirst(algorithm.limit)
		if r := must(t, p, Objective{})(algorithm.run(p, Objective{})); r.Cost != 8 {
			t.Errorf("%s at its limit: got cost %d, want 8", name, r.Cost)
		}
	}
}
