package run

import (
	"context"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	RegisterElement[*shuffle.Segment]()
	RegisterItem[None]()
	beam.RegisterDoFn(&segmentsFn{})
}

// An Item is a work item: a number, what it stands for, and what was grouped under it.
type Item[T any] struct {
	Number int
	Value  T
	// Segments have its entries, whose progress is that of a Phase.
	Segments []shuffle.Segment
	Phase    progress.Phase
}

// A Partition is a work item that stands for nothing but its entries.
type Partition = *Item[None]

// RegisterItem makes a kind of work item known to workers. It is for an init function.
func RegisterItem[T any]() {
	RegisterElement[*Item[T]]()
	runtime.RegisterType(reflect.TypeFor[numberFn[T]]())
	runtime.RegisterType(reflect.TypeFor[joinFn[T]]())
}

// Head makes an item the one batch of its split.
func (it *Item[T]) Head() *record.Header { return &record.Header{Part: []int{it.Number}, Last: true} }

// Len is 0, since an item is no record.
func (it *Item[T]) Len() int { return 0 }

// Groups returns a reader of the item's entries. It may hold on to a file until ctx is done.
func (it *Item[T]) Groups(ctx context.Context) record.Groups {
	return shuffle.NewReader(ctx, it.Segments)
}

// Entries returns their number.
func (it *Item[T]) Entries() (n int64) {
	for _, s := range shuffle.Distinct(it.Segments) {
		n += s.Entries
	}
	return n
}

func (it *Item[T]) done(ctx context.Context) {
	if n := it.Entries(); n > 0 {
		progress.Advance(ctx, it.Phase, n)
	}
}

// Numbers returns the work items from first up to end, which a runner is free to give to different workers.
func Numbers(s beam.Scope, first, end int) beam.PCollection {
	items := make([]Partition, end-first)
	for i := range items {
		items[i] = &Item[None]{Number: first + i}
	}
	return beam.Reshuffle(s, beam.CreateList(s, items))
}

// A Grouping takes some of the partitions that stages have passed on.
type Grouping struct {
	// It has those from From up to To, and the first becomes the work item numbered First.
	From, To, First int
	// Phase is the one whose progress those items are.
	Phase progress.Phase
}

// Group makes a work item of each partition that has entries. With all, it makes one of the others too.
func (g Grouping) Group(s beam.Scope, all bool, stages ...*Stage) beam.PCollection {
	end := g.First
	if all {
		end += g.To - g.From
	}
	return Join[None](s, g, Numbers(s, g.First, end), stages...)
}

// Join gives each of some work items the entries under its number, once the stages have ended.
//
// Beam groups only segments, which are sorted runs of entries. The small ones carry their
// entries, and the large ones name a temporary file.
func Join[T any](s beam.Scope, g Grouping, items beam.PCollection, stages ...*Stage) beam.PCollection {
	s = s.Scope("Group")
	var results []beam.PCollection
	for _, stage := range stages {
		results = append(results, stage.results...)
	}
	segments := beam.ParDo(s, &segmentsFn{g}, beam.Flatten(s, results...))
	return beam.ParDo(s, &joinFn[T]{g.Phase}, beam.CoGroupByKey(s, beam.ParDo(s, &numberFn[T]{}, items), segments))
}

type segmentsFn struct{ Grouping }

func (fn *segmentsFn) ProcessElement(ctx context.Context, r *Result, emit func(int, *shuffle.Segment)) {
	for _, s := range r.Segments {
		if s.Partition >= fn.From && s.Partition < fn.To {
			progress.Expect(ctx, fn.Phase, s.Entries)
			emit(fn.First+s.Partition-fn.From, &s)
		}
	}
}

type numberFn[T any] struct{}

func (*numberFn[T]) ProcessElement(it *Item[T]) (int, *Item[T]) { return it.Number, it }

type joinFn[T any] struct{ Phase progress.Phase }

func (fn *joinFn[T]) ProcessElement(number int, items func(**Item[T]) bool, segments func(**shuffle.Segment) bool) *Item[T] {
	joined := &Item[T]{Number: number, Phase: fn.Phase}
	for it := range All(items) {
		joined.Value = it.Value
	}
	for s := range All(segments) {
		joined.Segments = append(joined.Segments, *s)
	}
	return joined
}
