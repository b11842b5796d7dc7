package steps

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/progress"
)

func init() {
	register.DoFn3x1[context.Context, int, func(Product), error](&generateFn{})
}

// GenerateRules writes the synthetic rules of a recipe, a shard for each of its
// streams.
func GenerateRules(s beam.Scope, recipe synthetic.Recipe, w Workspace, out output.Spec) beam.PCollection {
	s = s.Scope("GenerateRules")
	return finish(s, beam.ParDo(s, &generateFn{worker: w.worker("generate"), Recipe: recipe, Output: out}, Spread(s, upTo(recipe.Streams()))))
}

type generateFn struct {
	worker
	Recipe synthetic.Recipe
	Output output.Spec
}

func (fn *generateFn) ProcessElement(ctx context.Context, stream int, emit func(Product)) error {
	return fn.start(ctx, stream, emit, func(ctx context.Context, p *Product) error {
		shard, err := fn.Output.WriteLines(ctx, stream, func(w *output.LineWriter) error {
			for line := range fn.Recipe.Lines(stream) {
				if err := cmp.Or(w.Write(line, rulefmt.Counts{}), ctx.Err()); err != nil {
					return err
				}
			}
			return nil
		})
		progress.Advance(ctx, progress.Writing, shard.Records)
		return p.wrote(shard, err)
	})
}
