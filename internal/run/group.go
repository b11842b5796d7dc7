package run

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	RegisterElement[*shuffle.Segment]()
	RegisterElement[*shuffle.Layout]()
	RegisterProducer[*layOut]()
	RegisterProducer[*ranger]()
	RegisterProducer[*spillGrouper]()
	beam.RegisterDoFn(&cutFn{})
	beam.RegisterFunction(segmentsOfResult)
}

// maxRanges is an upper bound on the number of ranges in a grouping. Even a petabyte of entries has
// fewer.
const maxRanges = 1 << 26

// A Grouping describes how to turn the entries of some stages into work items. Package shuffle
// explains partitions, segments, ranges and layouts.
type Grouping struct {
	// The grouping covers the partitions from From up to, but not including, To. Its work items are
	// numbered from First.
	From, To, First int
	shuffle.Cuts
	// Phase is the phase under which the progress of the work items is reported.
	Phase progress.Phase
	// LayoutPath, if set, is the file in which the [*shuffle.Layout] is saved before the first work
	// item is emitted.
	LayoutPath string
}

// Group groups the entries of the given stages once those stages have ended. It returns one work
// item for each range of entries, and always at least one.
//
// On a cluster, the runner holds the stages' segments until the layout has been computed from their
// measures. Each segment is then cut at the range boundaries, and the pieces go through the
// runner's GroupByKey, keyed by range number.
func (g Grouping) Group(s beam.Scope, w *Workspace, stages ...*Stage) Items {
	s = s.Scope("Group")
	measures := gatherAll(s, &keyFn{ForGrouping: true}, &gatherFn{}, resultsOf(stages))
	if w.Direct {
		return Items{PCollection: Produce(s, w, "Spilled", &spillGrouper{g}, measures), End: g.First + maxRanges}
	}
	layout := Produce(s, w, "LayOut", &layOut{g}, measures)
	// Cut each stage's segments separately. If they were flattened first, Prism would try to cut
	// the segments of an early stage before the layout exists.
	parts := parDoEach(s, &cutFn{Grouping: g}, segmentsOf(s, w, stages), beam.SideInput{Input: layout})
	return Items{PCollection: join[None](s, Produce(s, w, "Ranges", &ranger{g}, layout), parts), End: g.First + maxRanges}
}

// Join attaches the entries of the given stages to existing work items. It uses the partitions from
// from up to, but not including, to. Work item number n receives all the entries of partition
// from+n.
func Join[T any](s beam.Scope, w *Workspace, from, to int, items Items, stages ...*Stage) Items {
	s = s.Scope("Join")
	items.PCollection = join[T](s, items.PCollection, parDoEach(s, &partitionFn[T]{from, to}, segmentsOf(s, w, stages)))
	return items
}

func segmentsOf(s beam.Scope, w *Workspace, stages []*Stage) (segments []beam.PCollection) {
	if w.Direct {
		return parDoEach(s, segmentsOfResult, resultsOf(stages))
	}
	for _, stage := range stages {
		segments = append(segments, stage.segments...)
	}
	return segments
}

func segmentsOfResult(r *Result, emit func(*shuffle.Segment)) {
	for i := range r.Segments {
		emit(&r.Segments[i])
	}
}

func (g Grouping) has(s *shuffle.Segment) bool { return s.Partition >= g.From && s.Partition < g.To }

func (g Grouping) layout(ctx context.Context, gathered *Gathered) (*shuffle.Layout, []*Result, error) {
	results, err := gathered.distinct()
	measures := make([]shuffle.Measures, len(results))
	for i, r := range results {
		measures[i] = r.Measures
	}
	layout := shuffle.NewLayout(measures, g.From, g.To, g.Cuts)
	if err == nil && g.LayoutPath != "" {
		err = Save(ctx, g.LayoutPath, layout)
	}
	return layout, results, err
}

// item returns the work item for range i of the layout, without its segments.
func (g Grouping) item(l *shuffle.Layout, i int) Range {
	it := numbered(g.First, i, Census{len(l.Starts), l.Entries}, g.Phase)
	it.Totals = l.Totals
	return it
}

type layOut struct{ Grouping }

func (p *layOut) Produce(ctx context.Context, measures *Gathered, emit func(*shuffle.Layout) error) error {
	layout, _, err := p.layout(ctx, measures)
	if err != nil {
		return err
	}
	return emit(layout)
}

type ranger struct{ Grouping }

func (p *ranger) Produce(_ context.Context, l *shuffle.Layout, emit func(Range) error) (err error) {
	for i := 0; i < len(l.Starts) && err == nil; i++ {
		err = emit(p.item(l, i))
	}
	return err
}

// cutFn cuts a segment at the range boundaries. It emits each piece as a partial work item, keyed
// by the number of the work item that the piece belongs to.
type cutFn struct {
	Grouping
	layout *shuffle.Layout
}

func (fn *cutFn) ProcessElement(ctx context.Context, s *shuffle.Segment, layout func(**shuffle.Layout) bool, emit func(int, Range)) error {
	if !fn.has(s) {
		return nil
	}
	if fn.layout == nil && !layout(&fn.layout) {
		return errors.New("the runner delivered the entries of a grouping before its layout was ready")
	}
	parts, err := fn.layout.Cut(ctx, *s)
	for i, part := range parts {
		emit(fn.First+i, &Item[None]{Segments: []shuffle.Segment{*part}})
	}
	return err
}

// partitionFn emits a segment as a partial work item, keyed by its partition minus From.
type partitionFn[T any] struct{ From, To int }

func (fn *partitionFn[T]) ProcessElement(s *shuffle.Segment, emit func(int, *Item[T])) {
	if (Grouping{From: fn.From, To: fn.To}).has(s) {
		emit(s.Partition-fn.From, &Item[T]{Segments: []shuffle.Segment{*s}})
	}
}

// join adds to each of the work items the segments of the pieces that are keyed by its number.
func join[T any](s beam.Scope, items beam.PCollection, pieces []beam.PCollection) beam.PCollection {
	return beam.ParDo(s, &joinFn[T]{}, beam.GroupByKey(s, beam.Flatten(s, append(pieces, beam.ParDo(s, &numberFn[T]{}, items))...)))
}

type numberFn[T any] struct{}

func (*numberFn[T]) ProcessElement(it *Item[T]) (int, *Item[T]) { return it.Number, it }

type joinFn[T any] struct{}

func (*joinFn[T]) ProcessElement(_ int, pieces func(**Item[T]) bool, emit func(*Item[T])) {
	var joined *Item[T]
	var segments []shuffle.Segment
	for piece := range All(pieces) {
		if segments = append(segments, piece.Segments...); len(piece.Segments) == 0 {
			joined = new(*piece)
		}
	}
	if joined != nil {
		joined.Segments = segments
		emit(joined)
	}
}

// A spillGrouper does the grouping on the direct runner, where segments are stored in files. It
// cuts the segments of one partition at a time, because the pieces of all the segments would not
// fit in memory together.
type spillGrouper struct{ Grouping }

func (p *spillGrouper) Produce(ctx context.Context, measures *Gathered, emit func(Range) error) error {
	layout, results, err := p.layout(ctx, measures)
	if err != nil {
		return err
	}
	progress.Expect(ctx, p.Phase, int64(len(layout.Starts)))
	partitions := map[int][]*shuffle.Segment{}
	for _, r := range results {
		segmentsOfResult(r, func(s *shuffle.Segment) {
			if p.has(s) {
				partitions[s.Partition] = append(partitions[s.Partition], s)
			}
		})
	}
	next, pending := 0, map[int][]shuffle.Segment{}
	emitUpTo := func(end int) (err error) {
		for ; next < end && err == nil; next++ {
			it := p.item(layout, next)
			it.Segments = pending[next]
			delete(pending, next)
			err = emit(it)
		}
		return err
	}
	for _, partition := range slices.Sorted(maps.Keys(partitions)) {
		first, _ := layout.Ranges(partition)
		if err := emitUpTo(first); err != nil {
			return err
		}
		if err := addParts(ctx, layout, partitions[partition], pending); err != nil {
			return err
		}
	}
	return emitUpTo(len(layout.Starts))
}

// addParts cuts segments at the layout's range boundaries, in parallel, and appends each piece to
// the list for its range in ranges.
func addParts(ctx context.Context, layout *shuffle.Layout, segments []*shuffle.Segment, ranges map[int][]shuffle.Segment) error {
	parts := make([]map[int]*shuffle.Segment, len(segments))
	var g errgroup.Group
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range segments {
		g.Go(func() (err error) {
			parts[i], err = layout.Cut(ctx, *s)
			return err
		})
	}
	err := g.Wait()
	for _, byRange := range parts {
		for i, part := range byRange {
			ranges[i] = append(ranges[i], *part)
		}
	}
	return err
}
