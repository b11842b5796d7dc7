package synthetic

import (
	"math/bits"
	"math/rand/v2"
)

// A random makes choices from the bits of a PCG. It stands in for rand.Rand so
// that the way bits become choices is fixed here.
type random struct{ rand.PCG }

// below returns a number from 0 to n-1, each exactly as likely (Lemire 2019).
func (r *random) below(n int) int {
	bound := uint64(n)
	for {
		// The first test implies the second, and nearly always saves its division.
		if hi, lo := bits.Mul64(r.Uint64(), bound); lo >= bound || lo >= -bound%bound {
			return int(hi)
		}
	}
}

// oneIn reports true with probability 1/n.
func (r *random) oneIn(n int) bool { return r.below(n) == 0 }

// draw returns an outcome of d. It takes time linear in the outcome.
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
	total   int // below 2³¹, so that it is an int on every platform
}

func weighted(weights ...int) distribution {
	d := distribution{weights: weights}
	for _, w := range weights {
		d.total += w
	}
	return d
}

// withTail returns d with further outcomes up to last, each percent as likely
// as the one before.
func (d distribution) withTail(percent, last int) distribution {
	weights := d.weights
	for len(weights) <= last {
		weights = append(weights, int(int64(weights[len(weights)-1])*int64(percent)/100))
	}
	return weighted(weights...)
}
