package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/tally"
	"github.com/rulefold/rulefold/internal/verify"
)

func init() {
	register.Emitter1[Product]()
	register.Function1x1(tallyOf)
	register.Function1x1(paperworkOf)
	register.Function1x1(productOf)
	register.Function2x1(tally.Sum)
}

// A Product is all that one work item makes. Every DoFn that does work emits
// these, and leaves empty the fields that it has nothing for.
type Product struct {
	Receipts []input.Receipt
	Shards   []output.Shard
	// Dropped are shards of the rules that were left out of the others.
	Dropped  []output.Shard
	Segments []shuffle.Segment
	Tally    tally.Tally
	// Occurrences counts the rules extracted.
	Occurrences int64
	// Tables and Findings are those of a verification.
	Tables   []verify.Table
	Findings verify.Findings
}

// A worker is embedded in each DoFn that does work, and gives it a pool and the
// end of its life cycle.
type worker struct {
	pool   pool[Product]
	reader input.Reader
}

// start is all that a DoFn's ProcessElement does.
func (w *worker) start(ctx context.Context, emit func(Product), work func(context.Context, *Product) error) error {
	return w.pool.start(ctx, emit, func(ctx context.Context) (p Product, err error) {
		err = work(ctx, &p)
		return p, err
	})
}

func (w *worker) FinishBundle(emit func(Product)) error { return w.pool.drain(emit) }

func (w *worker) Teardown() { w.pool.stop() }

// read reads an item for the first time in a job, and adds its receipt to p.
func (w *worker) read(ctx context.Context, p *Product, item input.Item, v input.Visitor, rejectsDir string) error {
	v.Stage, v.RejectsDir = progress.Reading, rejectsDir
	receipt, err := w.reader.Read(ctx, item, v)
	p.Receipts = append(p.Receipts, receipt)
	return err
}

// wrote adds a shard to p.
func (p *Product) wrote(shard output.Shard, err error) error {
	p.Shards = append(p.Shards, shard)
	return err
}

// pass closes the writer of a grouping, and adds its segments to p. They are
// the work of the given stage.
func (p *Product) pass(ctx context.Context, w *shuffle.Writer, stage progress.Stage) (err error) {
	p.Segments, err = w.Close(ctx)
	for _, s := range p.Segments {
		progress.Expect(ctx, stage, s.Entries)
	}
	return err
}

// finish returns what a job's submitter needs from all its products: each one's
// receipts, shards and counts, and a last product with the combined tally.
func finish(s beam.Scope, products ...beam.PCollection) beam.PCollection {
	s = s.Scope("Finish")
	all := beam.Flatten(s, products...)
	total := beam.Combine(s, tally.Sum, beam.ParDo(s, tallyOf, all))
	return beam.Flatten(s, beam.ParDo(s, paperworkOf, all), beam.ParDo(s, productOf, total))
}

func tallyOf(p Product) tally.Tally { return p.Tally }

func paperworkOf(p Product) Product {
	return Product{Receipts: p.Receipts, Shards: p.Shards, Dropped: p.Dropped, Occurrences: p.Occurrences, Findings: p.Findings}
}

func productOf(t tally.Tally) Product { return Product{Tally: t} }

// Sum puts together the products that a transform of this package returns.
func Sum(products []Product) (sum Product) {
	for _, p := range products {
		sum.Receipts = append(sum.Receipts, p.Receipts...)
		sum.Shards = append(sum.Shards, p.Shards...)
		sum.Occurrences += p.Occurrences
		sum.Dropped = append(sum.Dropped, p.Dropped...)
		sum.Tally.Merge(p.Tally)
		sum.Findings.Merge(p.Findings)
	}
	return sum
}
