package transforms

import (
	"cmp"
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/synthetic"
)

func init() {
	register.DoFn3x1[context.Context, int, func(output.Shard), error](&generateFn{})
}

// GenerateRules writes the synthetic rules of a recipe, and returns a shard for
// each of its streams.
func GenerateRules(s beam.Scope, recipe synthetic.Recipe, out output.Spec) beam.PCollection {
	s = s.Scope("GenerateRules")
	streams := make([]int, recipe.Streams())
	for i := range streams {
		streams[i] = i
	}
	return beam.ParDo(s, &generateFn{Recipe: recipe, Output: out}, spread(s, streams))
}

type generateFn struct {
	Recipe synthetic.Recipe
	Output output.Spec

	pool pool[output.Shard]
}

func (fn *generateFn) ProcessElement(ctx context.Context, stream int, shards func(output.Shard)) error {
	return fn.pool.start(ctx, shards, func(ctx context.Context) (output.Shard, error) {
		shard, err := fn.Output.WriteShard(ctx, stream, func(w output.Writer) error { return fn.write(ctx, w, stream) })
		progress.Advance(ctx, progress.Writing, shard.Records)
		return shard, err
	})
}

func (fn *generateFn) FinishBundle(shards func(output.Shard)) error { return fn.pool.drain(shards) }

func (fn *generateFn) Teardown() { fn.pool.stop() }

// write parses each line that it generates, so that a generated Parquet file
// is exactly what converting the generated text would give.
func (fn *generateFn) write(ctx context.Context, w output.Writer, stream int) error {
	format := fn.Recipe.Format()
	parser := format.NewParser(false)
	rule := input.Rule{Format: []byte(format.Name), Scale: []byte(format.Scale)}
	newline := []byte("\n")
	for line := range fn.Recipe.Lines(stream) {
		parsed, err := parser.Parse(line)
		if err != nil {
			return fmt.Errorf("internal error: generated %q: %w", line, err)
		}
		rule.Rule, rule.Text = *parsed, line
		if err := cmp.Or(w.Rule(&rule), w.Between(newline, rule.Format), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
