package itg

import "math"

// lanes is the number of weights in a SIMD vector. Each diagonal of a matrix is padded with zeros,
// so that its last vector can be loaded and stored whole.
const lanes = 4

// A semiring defines the arithmetic of the chart's recurrence. The same recurrence computes the
// best tree's weight in viterbi, and the total weight of all trees in plain and logarithmic.
type semiring struct {
	zero        float64
	plus, times func(a, b float64) float64
	fromLog     func(float64) float64
	// share returns part as a fraction of total, as an ordinary number.
	share func(part, total float64) float64
	// addProduct adds w times the matrix product of first and second to sum. It updates only the
	// diagonals for the target lengths from shortest to longest. The target sentence has
	// stride-lanes words.
	addProduct func(sum, first, second []float64, w float64, stride, shortest, longest int)
}

var (
	viterbi     = &semiring{logZero, greater, add, identity, expDifference, maxOfSums}
	plain       = &semiring{0, add, multiply, math.Exp, divide, sumOfProducts}
	logarithmic = &semiring{logZero, logAdd, add, identity, expDifference, logSumOfProducts}
)

func (s *semiring) appendAll(dst, logs []float64) []float64 {
	for _, w := range logs {
		dst = append(dst, s.fromLog(w))
	}
	return dst
}

func add(a, b float64) float64           { return a + b }
func multiply(a, b float64) float64      { return a * b }
func divide(a, b float64) float64        { return a / b }
func identity(a float64) float64         { return a }
func expDifference(a, b float64) float64 { return math.Exp(a - b) }

// greater is like the built-in max, but is faster because it has no special handling of NaN.
func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func logAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if b == logZero {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// The portable versions of addProduct below must round exactly as the assembly versions do, so that
// results do not depend on the processor. The explicit float64 conversions stop the compiler from
// fusing a multiplication and an addition.

func maxOfSums(sum, first, second []float64, w float64, stride, shortest, longest int) {
	for length := shortest; length <= longest; length++ {
		for k := range stride - lanes - length + 1 {
			best := logZero
			for x, y := k, length*stride+k; x < (length+1)*stride; x, y = x+stride, y-stride+1 {
				best = greater(first[x]+second[y], best)
			}
			sum[length*stride+k] = greater(best+w, sum[length*stride+k])
		}
	}
}

func sumOfProducts(sum, first, second []float64, w float64, stride, shortest, longest int) {
	for length := shortest; length <= longest; length++ {
		for k := range stride - lanes - length + 1 {
			total := 0.0
			for x, y := k, length*stride+k; x < (length+1)*stride; x, y = x+stride, y-stride+1 {
				total += float64(first[x] * second[y])
			}
			sum[length*stride+k] += float64(total * w)
		}
	}
}

func logSumOfProducts(sum, first, second []float64, w float64, stride, shortest, longest int) {
	for length := shortest; length <= longest; length++ {
		for k := range stride - lanes - length + 1 {
			total := logZero
			for x, y := k, length*stride+k; x < (length+1)*stride; x, y = x+stride, y-stride+1 {
				total = logAdd(total, first[x]+second[y])
			}
			sum[length*stride+k] = logAdd(sum[length*stride+k], total+w)
		}
	}
}
