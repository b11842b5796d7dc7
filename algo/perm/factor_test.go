package perm_test

import (
	"maps"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestEverySmallPermutation(t *testing.T) {
	var f perm.Factorizer
	for n := 1; n <= 8; n++ {
		for p := range permutations(n) {
			tree := f.Factor(p)
			want, k := leftHeavy(p), tree.BranchingFactor()
			if got := tree.String(); got != want {
				t.Fatalf("Factor(%v) = %s, want %s", p, got, want)
			}
			if !parsable(p, k) || k > 1 && parsable(p, k-1) {
				t.Fatalf("Factor(%v) has branching factor %d, which is not the least", p, k)
			}

			for limit := range n + 2 {
				tree, ok := f.ShiftReduce(p, limit)
				if ok != (limit >= k) || ok && tree.String() != want {
					t.Fatalf("ShiftReduce(%v, %d) = %v, %t; the tree is %s", p, limit, tree, ok, want)
				}
			}

			want, binarizable := canonical(p)
			if tree, ok := f.Binarize(p); ok != binarizable || ok && tree.String() != want {
				t.Fatalf("Binarize(%v) = %v, %t, want %s, %t", p, tree, ok, want, binarizable)
			}
			if f.Binarizable(p) != binarizable || perm.Binarizable(p) != binarizable {
				t.Fatalf("Binarizable(%v) is not %t", p, binarizable)
			}
		}
	}
}

func TestBranchingFactorsOfRank8(t *testing.T) {
	var f perm.Factorizer
	got := map[int]int{}
	for p := range permutations(8) {
		got[f.Factor(p).BranchingFactor()]++
	}
	want := map[int]int{2: 8558, 4: 9324, 5: 5976, 6: 7452, 7: 6084, 8: 2926}
	if !maps.Equal(got, want) {
		t.Errorf("histogram = %v, want %v", got, want)
	}
}
