package steps

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
)

// Spread returns a collection of work items that the runner is free to give to
// different workers. Without the reshuffle it would fuse them with their source.
func Spread[T any](s beam.Scope, items []T) beam.PCollection {
	s = s.Scope("Plan")
	return beam.Reshuffle(s, beam.CreateList(s, items))
}

// upTo returns the numbers from 0 to n-1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// count returns the number of items, which a repeated one does not add to.
func count(items []input.Item) int { return items[len(items)-1].Index + 1 }
