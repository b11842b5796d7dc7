package perm_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestBinarizableShareByCounting(t *testing.T) {
	for n := range 9 {
		var binarizable, all float64
		for p := range permutations(n) {
			all++
			if perm.Binarizable(p) {
				binarizable++
			}
		}
		if got, want := perm.BinarizableShare(n), binarizable/all; math.Abs(got-want) > 1e-15 {
			t.Errorf("BinarizableShare(%d) = %v, want %v", n, got, want)
		}
	}
}

func TestBinarizableShareOfLongRanks(t *testing.T) {
	// Compute the Schröder numbers by convolution, independently of the recurrence under test.
	schroeder := []*big.Int{big.NewInt(1)}
	for n := 1; n <= 200; n++ {
		count := schroeder[n-1]
		want, _ := new(big.Rat).SetFrac(count, new(big.Int).MulRange(1, int64(n))).Float64()
		if got := perm.BinarizableShare(n); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("BinarizableShare(%d) = %v, want %v", n, got, want)
		}
		next := new(big.Int).Set(count)
		for i, s := range schroeder {
			next.Add(next, new(big.Int).Mul(s, schroeder[n-1-i]))
		}
		schroeder = append(schroeder, next)
	}
	for _, n := range []int{300, math.MaxInt} {
		if got := perm.BinarizableShare(n); got != 0 {
			t.Errorf("BinarizableShare(%d) = %v, want 0", n, got)
		}
	}
}
