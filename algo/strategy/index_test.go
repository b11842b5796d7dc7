package strategy

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPartners(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(300) {
		var g graph
		g.init(randomSimple(4+rng.IntN(MaxSearchRank-3), seed), Objective{})
		items := make([]item, 1+rng.IntN(blockSize))
		for i := range items {
			for range 1 + rng.IntN(6) {
				items[i].set |= 1 << rng.IntN(g.order)
			}
			items[i].cut = g.cut(items[i].set)
		}
		var q quota
		for k := range q {
			q[k] = rng.IntN(3 * blockSize)
		}
		slices.Sort(q[:])
		var b block
		b.init(&g, items)
		b.require(&q, blockSize)
		for _, a := range items {
			partners := b.partners(&a)
			for j, c := range items {
				shared := g.weights.of(a.cut.and(c.cut))
				want := a.set&c.set == 0 && (shared >= len(q) || blockSize+j < q[shared])
				if got := partners>>j&1 != 0; got != want {
					t.Fatalf("%b and %b share %d edges; item %d under the quota %v: got %t", a.set, c.set, shared, j, q, got)
				}
			}
		}
	}
}
