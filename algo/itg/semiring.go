package itg

import "math"

// lanes is the number of columns that addProduct takes at a time.
const lanes = 8

// A semiring says what the recurrence computes.
type semiring struct {
	zero        float64
	plus, times func(a, b float64) float64
	fromLog     func(float64) float64
	// share returns one weight as a fraction of another.
	share func(part, total float64) float64
	// addProduct adds to a row w times the product of x and an upper triangular matrix.
	// It takes x as zero before the index from, and past its end. The matrix's rows are
	// as long as the row, a multiple of lanes.
	addProduct func(row []float64, w float64, x []float64, from int, matrix []float64)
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

func maxOfSums(row []float64, w float64, x []float64, from int, matrix []float64) {
	for l := from; l < len(row); l++ {
		best := logZero
		for k, a := range x[from:min(l+1, len(x))] {
			best = greater(a+matrix[(from+k)*len(row)+l], best)
		}
		row[l] = greater(best+w, row[l])
	}
}

func sumOfProducts(row []float64, w float64, x []float64, from int, matrix []float64) {
	for l := from; l < len(row); l++ {
		sum := 0.0
		for k, a := range x[from:min(l+1, len(x))] {
			sum += float64(a * matrix[(from+k)*len(row)+l])
		}
		row[l] += float64(sum * w)
	}
}

func logSumOfProducts(row []float64, w float64, x []float64, from int, matrix []float64) {
	for k := from; k < len(x); k++ {
		for l := k; l < len(row) && x[k] != logZero; l++ {
			row[l] = logAdd(row[l], w+x[k]+matrix[k*len(row)+l])
		}
	}
}
