package steps

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&expectFn{})
	register.DoFn4x1[context.Context, int, func(*shuffle.Segment) bool, func(Product), error](&totalFn{})
	register.DoFn3x1[context.Context, int, func(Product), error](&publishFn{})
}

// Iterate is the iteration of training that has a number: it finds the counts that a
// model expects of the items' pairs. The products' Counts make the next model.
func Iterate(s beam.Scope, items []input.Item, w Workspace, m Model, number int) beam.PCollection {
	s = s.Scope("Iterate")
	expect := &expectFn{modeler: modeler{worker: w.worker(fmt.Sprint("expect", number)), Model: m}, Items: count(items)}
	expected, total := beam.ParDo(s.Scope("Expect"), expect, Spread(s, items)), s.Scope("Total")
	return finish(s, expected, beam.ParDo(total, &totalFn{worker: w.worker(fmt.Sprint("total", number)), Least: m.SITG.Least()}, group(total, expected)))
}

type expectFn struct {
	modeler
	Items int
}

func (fn *expectFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		model, err := fn.model(ctx, p)
		if err != nil {
			return err
		}
		learner := model.NewLearner()
		learn := func(pair *input.Pair) error { return learner.Learn(ctx, pair, &p.Tally.Parses) }
		if err := fn.read(ctx, p, item, input.Visitor{UTF8: fn.Model.UTF8, Pair: learn}); err != nil {
			return err
		}
		entries := fn.entries(item.Index, fn.Items)
		var value []byte
		for key, count := range learner.Counts {
			value = weighted.AppendCount(value[:0], count)
			if err := entries.Add(ctx, shuffle.Partition(key), key, value); err != nil {
				return err
			}
		}
		return p.pass(ctx, entries, progress.Merging)
	})
}

// totalFn adds up the counts of a partition, in the order of their items.
type totalFn struct {
	worker
	Least float64
}

func (fn *totalFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) (err error) {
		defer advance(ctx, progress.Merging, segments)
		// The totals become part of the next pipeline's graph, which has to stay small.
		totals := &shuffle.Writer{Origin: partition, Dir: fn.Space.TempDir, InlineBytes: 4 << 10}
		var value []byte
		if err := weighted.Counts(segments).Each(ctx, fn.Least, func(key []byte, total float64) error {
			value = weighted.AppendCount(value[:0], total)
			return totals.Add(ctx, partition, key, value)
		}); err != nil {
			return err
		}
		p.Counts, err = totals.Close(ctx)
		return err
	})
}

// WriteModel writes a model as one shard.
func WriteModel(s beam.Scope, w Workspace, m Model, out output.Spec) beam.PCollection {
	s = s.Scope("WriteModel")
	return finish(s, beam.ParDo(s, &publishFn{modeler: modeler{worker: w.worker("write"), Model: m}, Output: out}, Spread(s, upTo(1))))
}

type publishFn struct {
	modeler
	Output output.Spec
}

func (fn *publishFn) ProcessElement(ctx context.Context, shard int, emit func(Product)) error {
	return fn.start(ctx, shard, emit, func(ctx context.Context, p *Product) error {
		model, err := fn.model(ctx, p)
		if err != nil {
			return err
		}
		if input.IsNotation(fn.Output.Format) {
			return p.wrote(fn.Output.WriteText(ctx, shard, model.Write))
		}
		return p.wrote(fn.Output.WriteLines(ctx, shard, func(w *output.LineWriter) error {
			return model.Write(func(line []byte) error { return w.Write(line, rulefmt.Counts{}) })
		}))
	})
}
