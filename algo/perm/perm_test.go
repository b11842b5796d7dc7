package perm_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestInvalid(t *testing.T) {
	var f perm.Factorizer
	for _, test := range []struct {
		p     perm.Perm
		cause string
	}{
		{perm.Perm{0}, "0 is out of range"},
		{perm.Perm{0, 1, 2}, "0 is out of range"},
		{perm.Perm{2, 3}, "3 is out of range"},
		{perm.Perm{1, -1}, "-1 is out of range"},
		{perm.Perm{math.MaxInt32, math.MinInt32}, "2147483647 is out of range"},
		{perm.Perm{1, 1}, "1 is repeated"},
		{perm.Perm{1, 3, 3}, "3 is repeated"}, // its length matches its range, like a block
		{append(ascending(64), 64), "64 is repeated"},
		{append(ascending(200), 129), "129 is repeated"},
	} {
		p := test.p
		err := p.Validate()
		if err == nil || !strings.HasPrefix(err.Error(), test.cause) {
			t.Errorf("%v.Validate() = %v, want %q", p, err, test.cause)
			continue
		}
		_, binarized := f.Binarize(p)
		_, reduced := f.ShiftReduce(p, len(p))
		if binarized || reduced || f.Binarizable(p) || perm.Binarizable(p) || p.Monotone() {
			t.Errorf("%v is invalid, yet passes for binarizable, factorable or monotone", p)
		}
		for name, call := range map[string]func(){
			"Factor":            func() { perm.Factor(p) },
			"Factorizer.Factor": func() { f.Factor(p) },
			"Trace":             func() { perm.Trace(p) },
			"Inverse":           func() { p.Inverse() },
		} {
			if got := panicOf(call); got != err.Error() {
				t.Errorf("%s(%v) panicked with %q, want %q", name, p, got, err)
			}
		}
		checkAgreement(t, &f, perm.Perm{2, 5, 4, 1, 3}) // f is still usable
	}
}

func panicOf(call func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	call()
	return ""
}

// Binarizable validates its input without calling Validate. So check that the two agree on every
// short sequence of numbers that are in range or just outside it.
func TestOnlyPermutationsAreBinarizable(t *testing.T) {
	const n, values = 5, 7
	p, identity := make(perm.Perm, n), ascending(n)
	for code := range values * values * values * values * values {
		for i := range p {
			p[i], code = int32(code%values), code/values
		}
		valid := slices.Equal(slices.Sorted(slices.Values(p)), identity)
		if (p.Validate() == nil) != valid || perm.Binarizable(p) && !valid {
			t.Fatalf("%v: Validate() = %v, Binarizable() = %t", p, p.Validate(), perm.Binarizable(p))
		}
	}
}

func TestMonotoneAndInverse(t *testing.T) {
	for n := range 9 {
		up, down := ascending(n), ascending(n)
		slices.Reverse(down)
		for p := range permutations(n) {
			if want := slices.Equal(p, up) || slices.Equal(p, down); p.Monotone() != want {
				t.Fatalf("%v.Monotone() is not %t", p, want)
			}
			inverse := p.Inverse()
			for i, v := range p {
				if int(inverse[v-1]) != i+1 {
					t.Fatalf("%v.Inverse() = %v", p, inverse)
				}
			}
		}
	}
}
