package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&alignFn{})
}

// An Aligning says how to align pairs.
type Aligning struct {
	// Compare has both searches run.
	Compare bool
	// FirstGold is the first item whose pairs come with gold links.
	FirstGold int
	Output    output.Spec
}

// AlignPairs writes each item's pairs with the links of their best trees.
func AlignPairs(s beam.Scope, items []input.Item, w Workspace, m Model, a Aligning) beam.PCollection {
	s = s.Scope("AlignPairs")
	return finish(s, beam.ParDo(s, &alignFn{modeler: modeler{worker: w.worker("align"), Model: m}, Options: a}, Spread(s, items)))
}

type alignFn struct {
	modeler
	Options Aligning
}

func (fn *alignFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		model, err := fn.model(ctx, p)
		if err != nil {
			return err
		}
		o := &fn.Options
		a := sitg.Aligner{
			Model: model.(*sitg.Model), Compare: o.Compare, Gold: item.Index >= o.FirstGold,
			Inside: o.Output.Format == input.Parquet || o.Output.Format == output.JSONLines,
		}
		defer func() { p.Tally.Parses = a.Tally }()
		return p.wrote(o.Output.WriteAligned(ctx, item.Index, &a.Result, func(v input.Visitor) error {
			write := v.Pair
			v.Pair = func(pair *input.Pair) error { return a.Align(ctx, pair, write) }
			return fn.read(ctx, p, item, v)
		}))
	})
}
