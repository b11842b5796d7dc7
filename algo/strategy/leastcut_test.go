package strategy

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

// connectedInRule reports whether neighbours on either side of p connect all of a set. Bit len(p)
// of the set represents the outside.
func connectedInRule(p perm.Perm, set vertexSet) bool {
	reached, outside := set&-set, int32(len(p)+1)
	for range set.size() {
		for _, side := range []perm.Perm{identity(len(p)), p} {
			before := outside
			for _, position := range append(slices.Clip(side), outside) {
				if pair := vertexSet(1)<<(before-1) | 1<<(position-1); set&pair == pair && reached&pair != 0 {
					reached |= pair
				}
				before = position
			}
		}
	}
	return reached == set
}

func TestLightSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, o := rules(4, 12).Draw(t, "p"), rapid.SampledFrom(manyObjectives).Draw(t, "o")
		table, weight := newSpanTable(p), weigh(o)
		var g graph
		for g.init(p, o); g.arcs < maxArcs; {
			if err := g.addArc(t.Context()); err != nil {
				t.Fatal(err)
			}
			listed := map[proposal]bool{}
			for _, light := range g.light {
				if !slices.IsSortedFunc(light, func(a, b proposal) int { return int(a.weight - b.weight) }) {
					t.Fatalf("%d arcs: %v is not sorted", g.arcs, light)
				}
				for _, set := range light {
					listed[set] = true
				}
			}
			for set := vertexSet(1); set < g.all(); set++ {
				if set.size() > g.order/2 {
					continue
				}
				spans := table[min(set, g.all()^set)]
				cut := 2 * weight(spans[Source], spans[Target])
				want := cut < g.leastCut[set.size()] && connectedInRule(p, set)
				if got := listed[proposal{set: set, weight: int32(cut)}]; got != want {
					t.Fatalf("%d arcs: the set %b has a cut of %d, and the bound is %d; listed: %t", g.arcs, set, cut, g.leastCut[set.size()], got)
				}
			}
		}
	})
}

func TestLightSetsAreBounded(t *testing.T) {
	// In a ladder, a great many sets are light.
	var g graph
	for g.init(evensFirst(40), Objective{}); g.arcs < maxArcs; {
		if err := g.addArc(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	for size, light := range g.light {
		if len(light) > maxLight || len(light) > 0 && int(light[len(light)-1].weight) >= g.leastCut[size] {
			t.Errorf("size %d has %d light sets, or one that is not below the bound", size, len(light))
		}
	}
	if size := g.order / 2; g.leastCut[size] == g.spanWeight(maxArcs+1) {
		t.Errorf("size %d has only %d light sets", size, len(g.light[size]))
	}
}
