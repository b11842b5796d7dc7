// The fraction of permutations that are binarizable (Shapiro and Stephens 1991), which Huang et al.
// (2009) plot in their Figure 12.
//
// The number of binarizable permutations of rank n is a large Schröder number, a(n). The sequence
// starts 1, 2, 6, 22, 90 at n = 1, and for n > 2 it satisfies
//
//	n a(n) = 3(2n-3) a(n-1) - (n-3) a(n-2).
//
// Both a(n) and n! soon overflow, so the code computes only ratios.
//
// Invariant: growth is a(n)/a(n-1), which stays below 6, and share is a(n)/n!.
//
// Bound: share underflows to 0 before rank 300, so the loop ends by then for any rank.

package perm

// BinarizableShare returns the fraction of all permutations of the given rank that are binarizable.
// The result is 1 up to rank 3, and 0 once the fraction is too small for a float64.
func BinarizableShare(rank int) float64 {
	share, growth := 1.0, 2.0
	for n := 3.0; n <= float64(rank) && share > 0; n++ {
		growth = (3*(2*n-3) - (n-3)/growth) / n
		share *= growth / n
	}
	return share
}
