package strategy

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

func BenchmarkComplexity(b *testing.B) {
	run := func(name string, next func() perm.Perm) {
		b.Run(name, func(b *testing.B) {
			var (
				s    Searcher
				dst  []Complexity
				err  error
				list = DefaultObjectives()
			)
			b.ReportAllocs()
			for b.Loop() {
				if dst, err = s.Complexity(b.Context(), next(), list, dst[:0]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, rank := range []int{8, 30} {
		p := concatenate(identity(rank-5), perm.Perm{2, 5, 3, 1, 4})
		run(fmt.Sprintf("usual/%d", rank), func() perm.Perm { return p })
	}
	for _, rank := range []int{10, 12, 20} {
		r, p := rand.New(rand.NewPCG(1, 1)), identity(rank)
		run(fmt.Sprintf("random/%d", rank), func() perm.Perm {
			r.Shuffle(rank, func(i, j int) { p[i], p[j] = p[j], p[i] })
			return p
		})
	}
}

func BenchmarkCKY(b *testing.B) {
	for _, rank := range []int{MaxCKYRank / 2, MaxCKYRank} {
		p := randomSimple(rank, 1)
		b.Run(fmt.Sprint(rank), func(b *testing.B) {
			for b.Loop() {
				if _, err := CKY(p, Objective{}, Source); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
