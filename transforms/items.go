package transforms

import (
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/tally"
	"github.com/rulefold/rulefold/internal/verify"
)

// These are all the types of element.
func init() {
	beam.RegisterType(reflect.TypeFor[input.Item]())
	beam.RegisterType(reflect.TypeFor[Product]())
	beam.RegisterType(reflect.TypeFor[shuffle.Segment]())
	beam.RegisterType(reflect.TypeFor[tally.Tally]())
	beam.RegisterType(reflect.TypeFor[verify.Table]())
}

// spread returns a collection of work items that the runner is free to give to
// different workers. Without the reshuffle it would fuse them with their source.
func spread[T any](s beam.Scope, items []T) beam.PCollection {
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
