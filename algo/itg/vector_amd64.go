//go:build !purego

package itg

func init() {
	if hasAVX() {
		viterbi.addProduct, plain.addProduct = avxMaxOfSums, avxSumOfProducts
	}
}

// hasAVX reports whether the processor has AVX, and the system saves its registers.
func hasAVX() bool

//go:noescape
func avxMaxOfSums(row []float64, w float64, x []float64, from int, matrix []float64)

//go:noescape
func avxSumOfProducts(row []float64, w float64, x []float64, from int, matrix []float64)
