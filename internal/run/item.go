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
	RegisterItem[None]()
	RegisterProducer[*numberer]()
}

// An Item is a work item. It consists of a number, a Value that describes the work, and any entries
// that a grouping has assigned to it.
type Item[T any] struct {
	Number int
	Value  T
	Place
	// Segments contain the item's entries. Totals contains the totals of the whole grouping; see
	// [record.Groups.Total].
	Segments []shuffle.Segment
	Totals   map[string]int64
}

// A Place describes the position of a work item within its collection. It is used to report
// progress and to check that no item was lost.
type Place struct {
	Share progress.Share
	// Of counts the whole collection. It is zero if the counts are not known.
	Of Census
}

// A Census counts the work items in a collection, and their entries.
type Census struct {
	Items   int
	Entries int64
}

// A Range is a work item that has only a number and entries, and no value.
type Range = *Item[None]

// RegisterItem registers Item[T] with Beam, so that workers can process it. Call it from an init
// function.
func RegisterItem[T any]() {
	RegisterElement[*Item[T]]()
	runtime.RegisterType(reflect.TypeFor[numberFn[T]]())
	runtime.RegisterType(reflect.TypeFor[partitionFn[T]]())
	runtime.RegisterType(reflect.TypeFor[joinFn[T]]())
}

// Head implements [record.Batch]. A work item acts as the only batch of its split.
func (it *Item[T]) Head() *record.Header { return &record.Header{Part: []int{it.Number}, Last: true} }

// Len implements [record.Batch]. It returns 0, because a work item contains no records.
func (it *Item[T]) Len() int { return 0 }

// Groups returns a reader of the item's entries. The reader may keep a file open until ctx is done.
func (it *Item[T]) Groups(ctx context.Context) record.Groups {
	return shuffle.NewReader(ctx, it.Segments, it.Totals)
}

// Entries returns the number of entries in the item.
func (it *Item[T]) Entries() (n int64) {
	for _, s := range shuffle.Distinct(it.Segments) {
		n += s.Entries
	}
	return n
}

func (it *Item[T]) place() Place { return it.Place }

// A workItem is an [Item] with any type of value.
type workItem interface {
	Entries() int64
	place() Place
}

// Numbers returns work items numbered from first up to, but not including, end. They are emitted
// once the [Signal] in after has arrived, and are reshuffled so that the runner can spread them
// over its workers.
func Numbers(s beam.Scope, w *Workspace, after beam.PCollection, first, end int, phase progress.Phase) Items {
	return Items{PCollection: beam.Reshuffle(s, Produce(s, w, "Number", &numberer{first, end, phase}, after)), End: end}
}

type numberer struct {
	First, End int
	Phase      progress.Phase
}

func (n *numberer) Produce(ctx context.Context, _ Signal, emit func(Range) error) (err error) {
	progress.Expect(ctx, n.Phase, int64(n.End-n.First))
	for i := 0; i < n.End-n.First && err == nil; i++ {
		err = emit(numbered(n.First, i, Census{Items: n.End - n.First}, n.Phase))
	}
	return err
}

// numbered returns the work item at index i of a collection whose numbers start at first.
func numbered(first, i int, of Census, phase progress.Phase) Range {
	share := progress.Share{Phase: phase, Start: int64(i), End: int64(i + 1), Of: int64(of.Items)}
	return &Item[None]{Number: first + i, Place: Place{share, of}}
}
