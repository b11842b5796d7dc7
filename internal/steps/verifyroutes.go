package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/kernel/verify"
)

// This file brings each step of [Verify] its segments and its tables.

func init() {
	register.DoFn1x1[Product, Product](&laneFn{})
	register.DoFn2x0[Product, func(int, verify.Table)](&shareTablesFn{})
	register.Function2x0(tablesByPartition)
	register.Emitter2[int, verify.Table]()
	register.Iter1[verify.Table]()
}

// inLane returns the products with nothing but their segments of one lane.
func inLane(s beam.Scope, lane verify.Lane, products beam.PCollection) beam.PCollection {
	return beam.ParDo(s, &laneFn{lane}, products)
}

type laneFn struct{ Lane verify.Lane }

func (fn *laneFn) ProcessElement(p Product) Product {
	return Product{Segments: fn.Lane.Select(p.Segments)}
}

// shareTables returns the products' tables under every number from first up to
// end. Joining them holds a work item back until all of them are written.
func shareTables(s beam.Scope, products beam.PCollection, first, end int) beam.PCollection {
	return beam.ParDo(s, &shareTablesFn{first, end}, products)
}

type shareTablesFn struct{ First, End int }

func (fn *shareTablesFn) ProcessElement(p Product, emit func(int, verify.Table)) {
	for _, t := range p.Tables {
		for n := fn.First; n < fn.End; n++ {
			emit(n, t)
		}
	}
}

func tablesByPartition(p Product, emit func(int, verify.Table)) {
	for _, t := range p.Tables {
		emit(t.Partition, t)
	}
}

// An indexWorker is a worker whose work items all look things up in the same
// tables. It opens them once for a bundle.
type indexWorker struct {
	worker
	index *verify.Index
}

func (w *indexWorker) startWith(ctx context.Context, item int, tables []verify.Table, emit func(Product), work func(context.Context, *Product, *verify.Index) error) (err error) {
	if w.index == nil {
		if w.index, err = verify.Open(ctx, tables); err != nil {
			return err
		}
	}
	return w.start(ctx, item, emit, func(ctx context.Context, p *Product) error { return work(ctx, p, w.index) })
}

func (w *indexWorker) FinishBundle(emit func(Product)) error {
	defer w.Teardown()
	return w.worker.FinishBundle(emit)
}

func (w *indexWorker) Teardown() {
	if w.worker.Teardown(); w.index != nil {
		w.index.Close()
		w.index = nil
	}
}
