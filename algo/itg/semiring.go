package itg

import "math"

// lanes is the number of weights in a vector. Each diagonal ends in enough zeros that its
// last vector can be whole.
const lanes = 4

// A semiring says what the recurrence computes.
type semiring struct {
	zero        float64
	plus, times func(a, b float64) float64
	fromLog     func(float64) float64
	// share returns one weight as a fraction of another.
	share func(part, total float64) float64
	// addProduct adds to some diagonals of a matrix w times the product of two others.
	// The longest span of each has stride-lanes words.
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

// greater is max without its care for NaN, which is slow.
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

// The portable versions of addProduct round as the vectorized ones do: the conversions
// keep a product and a sum from being fused.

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
