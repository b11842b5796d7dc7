package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&convertFn{})
}

// Convert copies the records of each item to a shard.
func Convert(s beam.Scope, items []input.Item, w Workspace, out output.Spec) beam.PCollection {
	s = s.Scope("Convert")
	return finish(s, beam.ParDo(s, &convertFn{worker: w.worker("convert"), Output: out}, Spread(s, items)))
}

type convertFn struct {
	worker
	Output output.Spec
}

func (fn *convertFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		read := func(v input.Visitor) error { return fn.read(ctx, p, item, v) }
		if item.File.Kind == input.Alignments {
			return p.wrote(fn.Output.WritePairs(ctx, item.Index, read))
		}
		return p.wrote(fn.Output.WriteRules(ctx, item.Index, func(w output.RuleWriter) error {
			return read(input.Visitor{Detail: input.Whole, Rule: w.Rule, Between: w.Between})
		}))
	})
}
