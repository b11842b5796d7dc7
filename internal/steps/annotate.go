package steps

import (
	"bytes"
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*input.Item) bool, func(Product), error](&annotateFn{})
}

// annotateFn reads an item again, and writes each rule with its verdicts. The
// complexities of the non-binarizable ones arrive in the order of their lines.
type annotateFn struct {
	worker
	Output output.Spec

	// binary is the complexity of every binarizable rule that has a step.
	binary []schemas.Complexity
}

func (fn *annotateFn) Setup(ctx context.Context) error {
	judge, err := tally.NewJudge(fn.Output.Objectives, 0)
	if err != nil {
		return err
	}
	fn.binary, err = judge.Complexity(ctx, perm.Perm{1, 2})
	return err
}

func (fn *annotateFn) ProcessElement(ctx context.Context, _ int, verdicts func(*shuffle.Segment) bool, items func(*input.Item) bool, emit func(Product)) error {
	segments, item := collect(verdicts), collect(items)[0]
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		return p.wrote(fn.Output.WriteRules(ctx, item.Index, func(w output.RuleWriter) error {
			return fn.annotate(ctx, item, shuffle.NewReader(ctx, segments), w.(output.Annotator))
		}))
	})
}

func (fn *annotateFn) annotate(ctx context.Context, item input.Item, hard *shuffle.Reader, w output.Annotator) error {
	var factorizer perm.Factorizer
	none := make([]schemas.Complexity, len(fn.binary))
	_, err := fn.reader.Read(ctx, item, input.Visitor{Stage: progress.Writing, Detail: input.Whole, Between: w.Between, Rule: func(r *input.Rule) error {
		v := tally.RuleVerdict(&factorizer, r.Perm)
		switch {
		case v.Rank < 2:
			return w.Annotate(r, v, none)
		case v.Binarizable:
			return w.Annotate(r, v, fn.binary)
		case hard.Next() && bytes.Equal(hard.Key(), lineKey(r.Line)):
			return w.Annotate(r, v, decodeComplexity(hard.Value()))
		}
		return cmp.Or(hard.Err(), input.Errorf("%w", store.ErrChanged))
	}})
	return err
}
