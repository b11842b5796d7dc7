package synthetic

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"
)

// Users cite a seed in place of the data that it generates, so this checksum must be the same on
// every platform and in every release.
func TestOutputIsPinned(t *testing.T) {
	g, sum := New(2009, 7), sha256.New()
	for range 100_000 {
		fmt.Fprintf(sum, "%s\n", g.AppendRule(nil, g.Permutation()))
	}
	fmt.Fprintln(sum, g.Uniform(100))
	fmt.Fprintln(sum, g.Simple(20))
	const want = "531bc0c2523a41c3811a3cd03f25598beabcafac8740e62b926452133c66562b"
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != want {
		t.Errorf("checksum = %s, want %s", got, want)
	}
}

func TestSeedsAndStreamsDiffer(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(10) {
		for stream := range uint64(10) {
			seen[New(seed, stream).Uniform(20).String()] = true
		}
	}
	if len(seen) != 100 {
		t.Errorf("100 generators began with only %d different permutations", len(seen))
	}
}

func TestWritingRulesLeavesPermutationsAlone(t *testing.T) {
	bare, written := New(1, 0), New(1, 0)
	for i := range 1000 {
		p := written.Permutation()
		written.AppendRule(nil, p)
		if want := bare.Permutation(); !slices.Equal(p, want) {
			t.Fatalf("permutation %d is %v with rules and %v without", i, p, want)
		}
	}
}

func TestNoAllocationOnceWarm(t *testing.T) {
	g := New(1, 0)
	line := g.AppendRule(make([]byte, 0, 4096), g.Simple(maxRank))
	allocs := testing.AllocsPerRun(1, func() {
		for range 20_000 {
			line = g.AppendRule(line[:0], g.Permutation())
		}
		g.Uniform(maxRank)
		g.Simple(maxRank)
	})
	if allocs != 0 {
		t.Errorf("%v allocations, want none", allocs)
	}
}

func BenchmarkPermutation(b *testing.B) {
	g := New(1, 0)
	for b.Loop() {
		g.Permutation()
	}
}

func BenchmarkAppendRule(b *testing.B) {
	g := New(1, 0)
	var line []byte
	for b.Loop() {
		line = g.AppendRule(line[:0], g.Permutation())
	}
}
