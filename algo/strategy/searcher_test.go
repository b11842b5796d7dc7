package strategy

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

// solve returns the result of Optimal. It first checks the result against the recomputed cost of
// its strategy, and against the results of Complexity and CKYMin.
func solve(t tb, s *Searcher, p perm.Perm, o Objective) Result {
	r := must(t, p, o)(s.Optimal(t.Context(), p, o))
	want := Complexity{Cost: r.Cost, Proven: r.Proven}
	if len(p) <= MaxCKYRank {
		if want.CKYMin = must(t, p, o)(CKYMin(p, o)).Cost; r.Cost > want.CKYMin {
			t.Fatalf("%v, %v: Optimal costs %d, CKYMin %d", p, o, r.Cost, want.CKYMin)
		}
	}
	kept := Complexity{Cost: -1}
	got, err := s.Complexity(t.Context(), p, []Objective{o}, []Complexity{kept})
	if err != nil || !slices.Equal(got, []Complexity{kept, want}) {
		t.Fatalf("%v, %v: Complexity gives %+v, %v; want %+v appended", p, o, got, err, want)
	}
	return r
}

// inflate returns outer with the nonterminal at the given index replaced by inner.
func inflate(outer perm.Perm, index int, inner perm.Perm) perm.Perm {
	var p perm.Perm
	for _, position := range outer {
		switch {
		case position < outer[index]:
			p = append(p, position)
		case position > outer[index]:
			p = append(p, position+int32(len(inner))-1)
		default:
			for _, offset := range inner {
				p = append(p, position+offset-1)
			}
		}
	}
	return p
}

func TestNestedRulesUnderAnyLimit(t *testing.T) {
	// All cases share these searchers, so that results cached under one work limit are present when
	// another limit is used.
	var limited, unlimited Searcher
	rapid.Check(t, func(t *rapid.T) {
		p, o := perm.Perm{1}, rapid.SampledFrom(manyObjectives).Draw(t, "o")
		optimal := 0
		for _, node := range rapid.SliceOfN(rules(4, 16), 1, 5).Draw(t, "nodes") {
			p = inflate(p, rapid.IntRange(0, len(p)-1).Draw(t, "index"), node)
			optimal = max(optimal, solve(t, &unlimited, node, o).Cost)
		}
		if r := solve(t, &unlimited, p, o); r.Cost != optimal || !r.Proven {
			t.Fatalf("got %+v, want the dearest node's cost %d, proven", r, optimal)
		}
		limited.MaxWork = rapid.SampledFrom([]int64{-1, 1, 300, 1000, 3000, 10_000}).Draw(t, "MaxWork")
		r := solve(t, &limited, p, o)
		if r.Proven && r.Cost != optimal {
			t.Fatalf("cost %d is called proven, but the optimum is %d", r.Cost, optimal)
		}
		if fresh := solve(t, &Searcher{MaxWork: limited.MaxWork}, p, o); !reflect.DeepEqual(r, fresh) {
			t.Fatalf("a used Searcher gives %+v, and a new one %+v", r, fresh)
		}
	})
}

func TestWorkLimitIsExact(t *testing.T) {
	var s Searcher
	full := solve(t, &s, figure15, Objective{})
	s.MaxWork = full.Work
	if r := solve(t, &s, figure15, Objective{}); !reflect.DeepEqual(r, full) {
		t.Errorf("with just enough work: got %+v, want %+v", r, full)
	}
	s.MaxWork--
	if r := solve(t, &s, figure15, Objective{}); r.Proven || r.Cost != 16 || r.Work > s.MaxWork {
		t.Errorf("with one step less: got %+v, want CKY's cost 16, unproven, within %d", r, s.MaxWork)
	}
}

func TestProvenNodeHidesUnprovenOne(t *testing.T) {
	// Four interleaved runs, too long for the exact search. Their CKY cost is low enough to equal
	// the optimum of some small random node.
	var long perm.Perm
	for _, first := range []int32{2, 4, 1, 3} {
		for position := first; position <= 80; position += 4 {
			long = append(long, position)
		}
	}
	var s Searcher
	alone := solve(t, &s, long, Objective{})
	if alone.Proven {
		t.Fatalf("alone, the long node is proven: %+v", alone)
	}
	seen := map[bool]bool{}
	for seed := range uint64(20) {
		small := randomSimple(18, seed)
		cost := solve(t, &s, small, Objective{}).Cost
		r := solve(t, &s, concatenate(long, small), Objective{})
		if r.Cost != max(cost, alone.Cost) || r.Proven != (cost >= alone.Cost) {
			t.Errorf("unproven %d beside proven %d: got cost %d, proven %t", alone.Cost, cost, r.Cost, r.Proven)
		}
		seen[r.Proven] = true
	}
	if len(seen) != 2 {
		t.Errorf("the cases cover only %v", seen)
	}
}

func TestLongNodes(t *testing.T) {
	for _, rank := range []int{MaxSearchRank + 1, MaxCKYRank + 2} {
		for _, o := range DefaultObjectives() {
			var s Searcher
			if r := solve(t, &s, randomSimple(rank, 1), o); r.Proven || r.Work != 0 {
				t.Errorf("rank %d, %v: a random node has work %d, proven %t; want no search", rank, o, r.Work, r.Proven)
			}
		}
		for _, p := range []perm.Perm{evensFirst(rank), evensFirst(rank).Inverse()} {
			if r := solve(t, new(Searcher), p, Objective{}); r.Cost != 8 || !r.Proven {
				t.Errorf("rank %d: two interleaved runs cost %d, proven %t; want the lower bound 8", rank, r.Cost, r.Proven)
			}
		}
	}
}

func TestLongRuleOfShortNodes(t *testing.T) {
	p := concatenate(identity(MaxCKYRank), figure15)
	if r := solve(t, new(Searcher), p, Objective{}); r.Cost != 10 || !r.Proven {
		t.Errorf("got cost %d, proven %t; want 10, proven", r.Cost, r.Proven)
	}
}

// A fuse is a context that is cancelled after it has been polled a given number of times.
type fuse struct {
	context.Context
	polls int
}

func (f *fuse) Err() error {
	if f.polls--; f.polls < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellation(t *testing.T) {
	for name, p := range map[string]perm.Perm{
		"search": randomSimple(26, 1),
		"CKY":    randomSimple(200, 1),
		"tree":   identity(5000),
	} {
		var s Searcher
		for _, polls := range []int{0, 1, 5} {
			ctx := &fuse{t.Context(), polls}
			if _, err := s.Optimal(ctx, p, Objective{}); !errors.Is(err, context.Canceled) || ctx.polls != -1 {
				t.Errorf("%s: Optimal returns %v, %d polls after being canceled", name, err, -1-ctx.polls)
			}
			ctx = &fuse{t.Context(), polls}
			if got, err := s.Complexity(ctx, p, DefaultObjectives(), nil); !errors.Is(err, context.Canceled) || ctx.polls != -1 || got != nil {
				t.Errorf("%s: Complexity returns %v, %v, %d polls after being canceled", name, got, err, -1-ctx.polls)
			}
		}
		got, err := s.Optimal(t.Context(), p, Objective{})
		if want, _ := new(Searcher).Optimal(t.Context(), p, Objective{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: after cancellations, got %+v, %v; want %+v", name, got, err, want)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	var (
		list []perm.Perm
		want []Result
	)
	for seed := range uint64(50) {
		p := concatenate(randomSimple(14, seed/2), randomSimple(6, seed))
		list, want = append(list, p), append(want, solve(t, new(Searcher), p, Objective{}))
	}
	var (
		s  Searcher
		wg sync.WaitGroup
	)
	for range 8 {
		wg.Go(func() {
			for i, p := range list {
				c, err := s.Complexity(t.Context(), p, DefaultObjectives(), nil)
				if err != nil || c[0].Cost != want[i].Cost {
					t.Errorf("Complexity(%v) = %+v, %v; want cost %d", p, c, err, want[i].Cost)
				}
				if r, err := s.Optimal(t.Context(), p, Objective{}); err != nil || !reflect.DeepEqual(r, want[i]) {
					t.Errorf("Optimal(%v) = %+v, %v; want %+v", p, r, err, want[i])
				}
			}
		})
	}
	wg.Wait()
}
