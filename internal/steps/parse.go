package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/guided"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&parseFn{})
}

// ParsePairs writes the best multitree of each of the items' pairs.
func ParsePairs(s beam.Scope, items []input.Item, w Workspace, m Model, out output.Spec) beam.PCollection {
	s = s.Scope("ParsePairs")
	return finish(s, beam.ParDo(s, &parseFn{modeler: modeler{worker: w.worker("parse"), Model: m}, Output: out}, Spread(s, items)))
}

type parseFn struct {
	modeler
	Output output.Spec
}

func (fn *parseFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		model, err := fn.model(ctx, p)
		if err != nil {
			return err
		}
		parser := guided.NewParser(model.(guided.Model))
		defer func() { p.Tally.Parses = parser.Tally }()
		return p.wrote(fn.Output.WriteParsed(ctx, item.Index, &parser.Result, func(v input.Visitor) error {
			write := v.Pair
			v.Pair = func(pair *input.Pair) error { return parser.Parse(ctx, pair, write) }
			return fn.read(ctx, p, item, v)
		}))
	})
}
