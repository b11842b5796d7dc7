package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/tally"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&measureFn{})
}

// AnalyzeAlignments tallies the items' sentence pairs. No pair needs anything
// from another, so one pass does it all.
func AnalyzeAlignments(s beam.Scope, items []input.Item, a Analysis) beam.PCollection {
	s = s.Scope("AnalyzeAlignments")
	return finish(s, beam.ParDo(s, &measureFn{worker: a.Workspace.worker("measure"), Annotate: a.Annotate, MaxWork: a.MaxWork}, Spread(s, items)))
}

type measureFn struct {
	worker
	Annotate output.Spec
	MaxWork  int64
}

func (fn *measureFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		// read counts each pair on its way to the visitor.
		read := func(v input.Visitor) error {
			meter, next := tally.Meter{Item: &item, MaxWork: fn.MaxWork}, v.Pair
			v.Pair = func(pair *input.Pair) error {
				if searched := meter.Add(pair); searched && ctx.Err() != nil { // That can take seconds.
					return ctx.Err()
				}
				return next(pair)
			}
			err := fn.read(ctx, p, item, v)
			p.Tally.Pairs = meter.Tally()
			return err
		}
		if fn.Annotate.Annotated {
			return p.wrote(fn.Annotate.WritePairs(ctx, item.Index, read))
		}
		return read(input.Visitor{Pair: func(*input.Pair) error { return nil }})
	})
}
