// Package ranking keeps the first few of any number of values.
package ranking

import "slices"

// Offer gives a candidate its place among at most limit sorted leaders, if it has
// one. If keep is set, its result is put there, so only those few pay for being kept.
func Offer[T any](leaders []T, limit int, candidate T, order func(a, b T) int, keep func(T) T) []T {
	if len(leaders) == limit && order(candidate, leaders[limit-1]) > 0 {
		return leaders
	}
	i, _ := slices.BinarySearchFunc(leaders, candidate, order)
	if keep != nil {
		candidate = keep(candidate)
	}
	return slices.Insert(leaders[:min(len(leaders), limit-1)], i, candidate)
}
