package strategy

import (
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

// skeletonOf merges two neighbours with consecutive numbers for as long as there are any.
func skeletonOf(p perm.Perm) (skeleton []byte) {
	for _, position := range p {
		skeleton = append(skeleton, byte(position))
	}
	for i := 1; i < len(skeleton); i++ {
		low, high := min(skeleton[i-1], skeleton[i]), max(skeleton[i-1], skeleton[i])
		if low+1 != high {
			continue
		}
		skeleton, i = slices.Delete(skeleton, i, i+1), 0
		for j := range skeleton {
			skeleton[j] -= byte(bit(skeleton[j] >= high))
		}
	}
	return skeleton
}

func TestSkeleton(t *testing.T) {
	check := func(p perm.Perm) {
		if got, want := appendSkeleton(nil, p), skeletonOf(p); !slices.Equal(got, want) {
			t.Fatalf("the skeleton of %v is %v, want %v", p, got, want)
		}
	}
	for p := range permutations(1, 7) {
		check(p)
	}
	for rank := 4; rank <= maxSkeletonRank; rank++ {
		check(inflate(randomSimple(rank, 1), rank/2, identity(maxSkeletonRank+1-rank)))
	}
}

func TestCachedComplexityDoesNotAllocate(t *testing.T) {
	var s Searcher
	v := s.solver() // Bypass the pool, which drops solvers at random under the race detector.
	list := DefaultObjectives()
	for _, p := range []perm.Perm{figure15, concatenate(identity(maxSkeletonRank), figure15)} {
		allocs := testing.AllocsPerRun(10, func() {
			if _, err := v.solveRule(t.Context(), p, list); err != nil {
				t.Fatal(err)
			}
		})
		if allocs != 0 {
			t.Errorf("rank %d: %v allocations, want none", len(p), allocs)
		}
	}
}
