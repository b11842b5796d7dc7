package itg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Results must not depend on the processor, down to the last bit.
func TestVectorsRoundAsPortableCodeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for s, portable := range map[*semiring]func(_, _, _ []float64, _ float64, _, _, _ int){viterbi: maxOfSums, plain: sumOfProducts} {
		for x := range 1000 {
			words := x % 35
			stride := words + lanes
			random := func() []float64 {
				weights := filled(nil, (words+1)*stride, s.zero)
				for i := range weights {
					if i/stride+i%stride <= words {
						weights[i] = s.fromLog(-9 * rng.Float64())
					}
				}
				return weights
			}
			got, first, second, longest := random(), random(), random(), rng.IntN(words+1)
			want, shortest := slices.Clone(got), rng.IntN(longest+1)
			s.addProduct(got, first, second, 0.3, stride, shortest, longest)
			if portable(want, first, second, 0.3, stride, shortest, longest); !slices.Equal(got, want) {
				t.Fatalf("lengths %d to %d of %d: got %v, want %v", shortest, longest, words, got, want)
			}
		}
	}
}
