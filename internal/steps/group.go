package steps

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.Function2x0(segmentsOf)
	register.Emitter2[int, shuffle.Segment]()
	register.Iter1[shuffle.Segment]()
	register.Function1x2(twice)
	register.Iter1[int]()
	register.Function1x2(byIndex)
	register.Iter1[input.Item]()
}

// A grouping is the way that anything which grows with the input gets grouped
// by key. The DoFns before it put their entries in a shuffle.Writer, and pass on
// its segments. Those after it merge a partition with a shuffle.Reader.

// group makes a work item of each partition: its number, the products' segments
// for it and, from each of the KV<int,T> collections joined, the values under
// that number.
func group(s beam.Scope, products beam.PCollection, joined ...beam.PCollection) beam.PCollection {
	s = s.Scope("Group")
	return beam.CoGroupByKey(s, append([]beam.PCollection{beam.ParDo(s, segmentsOf, products)}, joined...)...)
}

// allPartitions is for joining, so that even an empty partition is a work item.
func allPartitions(s beam.Scope) beam.PCollection {
	return beam.ParDo(s, twice, beam.CreateList(s, upTo(shuffle.Partitions)))
}

func twice(n int) (int, int) { return n, n }

// byIndex is for joining an item with what is grouped under its number.
func byIndex(item input.Item) (int, input.Item) { return item.Index, item }

func segmentsOf(p Product, emit func(int, shuffle.Segment)) {
	for _, s := range p.Segments {
		emit(s.Partition, s)
	}
}

// collect returns all the values of a Beam iterator.
func collect[T any](next func(*T) bool) []T {
	var all []T
	for {
		var value T
		if !next(&value) {
			return all
		}
		all = append(all, value)
	}
}
