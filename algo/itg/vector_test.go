package itg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Results must not depend on the processor, down to the last bit.
func TestVectorsRoundAsPortableCodeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for s, portable := range map[*semiring]func([]float64, float64, []float64, int, []float64){viterbi: maxOfSums, plain: sumOfProducts} {
		random := func(n, from int) []float64 {
			weights := filled(nil, n, s.zero)
			for i := from; i < n; i++ {
				weights[i] = s.fromLog(-9 * rng.Float64())
			}
			return weights
		}
		for range 2000 {
			stride := lanes * (1 + rng.IntN(4))
			x := random(1+rng.IntN(stride), 0)
			var matrix []float64
			for k := range x {
				matrix = append(matrix, random(stride, k)...)
			}
			got, from := random(stride, 0), rng.IntN(len(x)+1)
			want := slices.Clone(got)
			s.addProduct(got, 0.3, x, from, matrix)
			if portable(want, 0.3, x, from, matrix); !slices.Equal(got, want) {
				t.Fatalf("from %d of %d: got %v, want %v", from, len(x), got, want)
			}
		}
	}
}
