package strategy

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

// forRules calls check on every rule up to rank 6 and on random larger ones,
// simple or not, for each objective.
func forRules(t *testing.T, check func(t tb, p perm.Perm, table spanTable, o Objective)) {
	t.Helper()
	each := func(t tb, p perm.Perm) {
		table := newSpanTable(p)
		for _, o := range manyObjectives {
			check(t, p, table, o)
		}
	}
	for p := range permutations(2, 6) {
		each(t, p)
	}
	rapid.Check(t, func(t *rapid.T) { each(t, rules(7, 10).Draw(t, "p")) })
}

func TestCutsAreSpans(t *testing.T) {
	forRules(t, func(t tb, p perm.Perm, table spanTable, o Objective) {
		var g graph
		g.init(p, o)
		weight := weigh(o)
		for set := 1; set < len(table); set++ {
			var cut edgeSet
			for v := range p {
				if set>>v&1 != 0 {
					cut = cut.xor(g.incident[v])
				}
			}
			want := 2 * weight(table[set][Source], table[set][Target])
			if got := g.weights.of(cut); got != want {
				t.Fatalf("%v, %v: the cut of %b weighs %d, want %d", p, o, set, got, want)
			}
			// The complement, which contains the outside vertex, has the same cut.
			size := bits.OnesCount(uint(set))
			if least := g.leastCut[min(size, g.order-size)]; least > want {
				t.Fatalf("%v, %v: the cut of %b weighs %d, less than the bound %d", p, o, set, want, least)
			}
		}
	})
}

// Each of the next three tests checks one of the search's pruning rules in isolation.

func TestAdjacencyCut(t *testing.T) {
	forRules(t, func(t tb, p perm.Perm, table spanTable, o Objective) {
		fuse := func(b, c int) bool {
			return table[b|c][Source]+table[b|c][Target] < table[b][Source]+table[b][Target]+table[c][Source]+table[c][Target]
		}
		if got, want := table.costs(o, nil, fuse)[len(table)-1], must(t, p, o)(Exhaustive(p, o)).Cost; got != want {
			t.Fatalf("%v, %v: adjacent parts alone cost %d, want %d", p, o, got, want)
		}
	})
}

func TestHalvesCut(t *testing.T) {
	forRules(t, func(t tb, p perm.Perm, table spanTable, o Objective) {
		// Extend the table with the outside vertex. A set that contains that vertex has the same
		// spans as its complement.
		table = append(slices.Clone(table), table...)
		all := len(table) - 1
		for set := range len(table) / 2 {
			table[all^set] = table[set]
		}
		half := func(set int) bool { return 2*bits.OnesCount(uint(set)) <= len(p)+1 }
		best, weight := table.costs(o, half, nil), weigh(o)
		got := impossible
		for a := 1; a < all; a++ {
			rest := all ^ a
			for b := (rest - 1) & rest; b > rest^b; b = (b - 1) & rest {
				c := rest ^ b
				if half(a) && half(b) && half(c) {
					step := weight(table[a][Source]+table[b][Source]+table[c][Source], table[a][Target]+table[b][Target]+table[c][Target])
					got = min(got, max(step, best[a], best[b], best[c]))
				}
			}
		}
		if want := must(t, p, o)(Exhaustive(p, o)).Cost; got != want {
			t.Fatalf("%v, %v: three halves cost %d, want %d", p, o, got, want)
		}
	})
}

func TestThresholdCut(t *testing.T) {
	var s search
	forRules(t, func(t tb, p perm.Perm, _ spanTable, o Objective) {
		optimal := must(t, p, o)(Exhaustive(p, o)).Cost
		if !perm.Binarizable(p) && optimal < o.nonBinaryCost() {
			t.Fatalf("%v, %v: the optimum %d is under the lower bound %d", p, o, optimal, o.nonBinaryCost())
		}
		s.init(p, o)
		for threshold := o.binaryCost() - 1; threshold <= optimal+2; threshold++ {
			_, found, err := s.raise(t.Context(), ComplexityMeasure, threshold, threshold+1, math.MaxInt64)
			if err != nil || found != (threshold >= optimal) {
				t.Fatalf("%v, %v: threshold %d gives %t, %v; the optimum is %d", p, o, threshold, found, err, optimal)
			}
			if found && recost(t, p, o, Strategy{s.appendStrategy(nil)}) > threshold {
				t.Fatalf("%v, %v: the strategy for threshold %d is dearer", p, o, threshold)
			}
		}
	})
}

func TestSearchFillsTheWord(t *testing.T) {
	// Three interleaved runs make a rule that is long but cheap.
	p := make(perm.Perm, 0, MaxSearchRank)
	for residue := range int32(3) {
		for position := 3 - residue; position <= MaxSearchRank; position += 3 {
			p = append(p, position)
		}
	}
	var s search
	s.init(p, Objective{})
	upper := must(t, p, Objective{})(CKYMin(p, Objective{})).Cost
	cost, found, err := s.raise(t.Context(), ComplexityMeasure, 6, upper+1, DefaultMaxWork)
	if err != nil || !found || recost(t, p, Objective{}, Strategy{s.appendStrategy(nil)}) != cost {
		t.Errorf("got cost %d, %t, %v; want a strategy of that cost, at most %d", cost, found, err, upper)
	}
}

func TestSearchReachesRank40(t *testing.T) {
	if r := solve(t, new(Searcher), randomSimple(40, 0), Objective{}); r.Cost != 18 || !r.Proven {
		t.Errorf("got %+v, want cost 18, proven", r)
	}
}

func TestSearchBoundsItsMemory(t *testing.T) {
	// Under a threshold this high, nearly every connected set is feasible.
	s := search{maxWork: math.MaxInt64}
	s.init(randomSimple(MaxSearchRank, 1), Objective{})
	s.limit.Complexity = 100
	if _, err := s.attempt(t.Context()); !errors.Is(err, errGaveUp) {
		t.Fatalf("got error %v, want errGaveUp", err)
	}
	blocks := len(s.spare)
	for _, l := range s.layers {
		blocks += len(l.blocks)
	}
	bytes := cap(s.items)*int(unsafe.Sizeof(item{})) + cap(s.fresh)*int(unsafe.Sizeof(proposal{})) +
		blocks*int(unsafe.Sizeof(block{})) + 8*(cap(s.latest.slots)+cap(s.latest.spare))
	if bytes > 64<<20 {
		t.Errorf("the search holds %d bytes", bytes)
	}
}
