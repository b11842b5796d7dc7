//go:build !purego

package itg

func init() {
	if hasAVX() {
		viterbi.addProduct, plain.addProduct = avxMaxOfSums, avxSumOfProducts
	}
}

// hasAVX reports whether the processor supports AVX and the operating system saves the AVX
// registers.
func hasAVX() bool

//go:noescape
func avxMaxOfSums(sum, first, second []float64, w float64, stride, shortest, longest int)

//go:noescape
func avxSumOfProducts(sum, first, second []float64, w float64, stride, shortest, longest int)
