// How many permutations are binarizable: Shapiro and Stephens 1991, as plotted
// in Figure 12 of Huang et al. 2009.
//
// Their number at rank n is a large Schröder number, a(n) = 1, 2, 6, 22, 90,
// ... from n = 1, and for n > 2
//
//	n a(n) = 3(2n-3) a(n-1) - (n-3) a(n-2).
//
// Both a(n) and n! soon overflow, so the idea is to carry only ratios. The
// invariant is that growth is a(n)/a(n-1), which stays below 6, and share is
// a(n)/n!. The share thus underflows to 0 before rank 300, which bounds the
// loop whatever the rank.

package perm

// BinarizableShare returns the fraction of all permutations of the given rank
// that are binarizable. It is 1 up to rank 3, and 0 once it is too small for a
// float64.
func BinarizableShare(rank int) float64 {
	share, growth := 1.0, 2.0
	for n := 3.0; n <= float64(rank) && share > 0; n++ {
		growth = (3*(2*n-3) - (n-3)/growth) / n
		share *= growth / n
	}
	return share
}
