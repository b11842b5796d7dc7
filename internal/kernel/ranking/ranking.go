// Package ranking keeps the top few of a stream of values, such as the examples shown in a report.
package ranking

import "slices"

// Offer inserts candidate into leaders, a list sorted by order, and returns the list truncated to
// at most limit values. If keep is not nil, Offer inserts keep(candidate) instead. It calls keep
// only if the candidate makes the list, so keep can do expensive work such as copying.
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
