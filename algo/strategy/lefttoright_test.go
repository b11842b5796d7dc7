package strategy

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

// The example of Huang et al. (2009), section 2: binarizing along the source
// leaves a gap, and needs seven indices where six would do.
func ExampleLeftToRight() {
	r := LeftToRight(perm.Perm{1, 3, 2}, Objective{}, Source)
	fmt.Println(r.Strategy, r.Cost)
	// Output: [[1,2],3] 7
}

func TestLeftToRightCostsWhatItsStepsDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		var p perm.Perm
		for _, i := range rng.Perm(2 + rng.IntN(12)) {
			p = append(p, int32(i+1))
		}
		o, side := DefaultObjectives()[rng.IntN(3)], Side(rng.IntN(2))
		r, dearest := LeftToRight(p, o, side), 0
		for i, step := range r.Strategy.Steps(p, o) {
			next := int32(i + 2)
			if side == Target {
				next = p[i+1]
			}
			if dearest = max(dearest, step.Cost); len(step.Right.Positions) != 1 || step.Right.Positions[0] != next {
				t.Fatalf("%v along the %v: %v", p, side, r.Strategy)
			}
		}
		if r.Cost != dearest {
			t.Fatalf("%v, %v along the %v: cost %d, but its steps cost %d", p, o, side, r.Cost, dearest)
		}
	}
}
