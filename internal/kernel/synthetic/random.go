package synthetic

import (
	"math/bits"
	"math/rand/v2"
)

// A random makes random choices from the output of a PCG. It is used instead of rand.Rand so that
// this package, and not the Go release, determines how bits are turned into choices.
type random struct{ rand.PCG }

// below returns a uniformly random number from 0 to n-1, without bias (Lemire 2019).
func (r *random) below(n int) int {
	bound := uint64(n)
	for {
		// The first test implies the second, and nearly always avoids the second's division.
		if hi, lo := bits.Mul64(r.Uint64(), bound); lo >= bound || lo >= -bound%bound {
			return int(hi)
		}
	}
}

// oneIn reports true with probability 1/n.
func (r *random) oneIn(n int) bool { return r.below(n) == 0 }

// draw returns a random outcome of d. Its time is linear in the value of the outcome.
func (r *random) draw(d distribution) int {
	x := r.below(d.total)
	outcome := 0
	for ; x >= d.weights[outcome]; outcome++ {
		x -= d.weights[outcome]
	}
	return outcome
}

// A distribution gives the outcome i the probability weights[i]/total.
type distribution struct {
	weights []int
	total   int // less than 2³¹, so that it fits in an int on every platform
}

func weighted(weights ...int) distribution {
	d := distribution{weights: weights}
	for _, w := range weights {
		d.total += w
	}
	return d
}

// withTail returns d extended with further outcomes up to last. The weight of each new outcome is
// the given percentage of the previous outcome's weight.
func (d distribution) withTail(percent, last int) distribution {
	weights := d.weights
	for len(weights) <= last {
		weights = append(weights, int(int64(weights[len(weights)-1])*int64(percent)/100))
	}
	return weighted(weights...)
}
