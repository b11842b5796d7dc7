package strategy

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"
)

// Most rules have many optimal strategies. Binarized grammars are written from the one that the
// search returns, so a change to the search must not make it return another.
func TestTiesAreStable(t *testing.T) {
	var s Searcher
	rules, productions := crc32.NewIEEE(), crc32.NewIEEE()
	for i := range 400 {
		p, o := randomSimple(4+i%25, uint64(i)), manyObjectives[i%len(manyObjectives)]
		fmt.Fprintln(rules, must(t, p, o)(s.Optimal(t.Context(), p, o)).Strategy)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 1000 {
		y := make(Yield, i%3)
		for child := range int32(3 + i%11) {
			y = append(y, slices.Repeat([]int32{child + 1}, 1+rng.IntN(2)+rng.IntN(2))...)
		}
		rng.Shuffle(len(y), func(i, j int) { y[i], y[j] = y[j], y[i] })
		b, err := s.Binarize(t.Context(), y, Goal{Minimize: Measure(i % 2), AnyTie: i%5 == 0})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintln(productions, b.Strategy)
	}
	if got, want := [2]uint32{rules.Sum32(), productions.Sum32()}, [2]uint32{0x266468a8, 0x75187b6}; got != want {
		t.Errorf("the checksums of the strategies for rules and productions are %#x, want %#x", got, want)
	}
}
