package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// ScheduleOptions say how long to train. All are optional.
type ScheduleOptions struct {
	// LexicalIterations are those of the model that a new SITG starts from.
	LexicalIterations int `flag:"lexical-iterations"`
	// Iterations are those of inside-outside. A negative number means none.
	Iterations int
	// Finished is told of each iteration as it ends.
	Finished func(schemas.Iteration) `flag:"-"`
}

// The default numbers of iterations.
const (
	DefaultLexicalIterations = 5
	DefaultIterations        = 2
)

func (o ScheduleOptions) check(g GrammarOptions) error {
	switch {
	case o.LexicalIterations < 0:
		return optionErrorf("--lexical-iterations is from 1 up")
	case g.Path != "" && (o.LexicalIterations > 0 || o.Iterations < 0):
		return optionErrorf("a --grammar is re-estimated by inside-outside alone, in --iterations from 1 up")
	}
	return nil
}

// A checkpoint is the state of training between two iterations.
type checkpoint struct {
	Iterations []schemas.Iteration
	Counts     weighted.Counts
	// Dir has the last iteration's files.
	Dir string
}

const checkpointName = "checkpoint"

// train gives the model the counts of the last iteration, and returns the outcome of that.
//
// Each iteration is a pipeline, whose work items are in the journal as any others are.
// But its files are deleted once the next has ended, so the journal also has a checkpoint.
// That is never of the last iteration, whose outcome has to be put together again.
func (j *job) train(ctx context.Context, m *steps.Model, o ScheduleOptions) (last *outcome, _ []schemas.Iteration, err error) {
	// A new model has passes of another stage first.
	stage, first := "lexical", cmp.Or(o.LexicalIterations, DefaultLexicalIterations)
	if len(m.Grammar.Items) > 0 {
		first = 0
	} else if m.Guided != nil {
		stage, first = "counting", 1
	}
	total := first + max(cmp.Or(o.Iterations, DefaultIterations), 0)
	m.UTF8 = j.out.Format == input.Parquet
	var c checkpoint
	if !j.journal.Restore(ctx, checkpointName, &c) || !(&steps.Product{Counts: c.Counts}).Intact(ctx) {
		c = checkpoint{}
	} else {
		j.Warn(fmt.Sprintf("resumed after iteration %d of %d", len(c.Iterations), total))
	}
	for n := len(c.Iterations) + 1; n <= total; n++ {
		iteration := schemas.Iteration{Stage: "inside-outside", Number: n - first}
		if m.Counts, m.SITG.Lexical = c.Counts, n <= first; n <= first {
			iteration = schemas.Iteration{Stage: stage, Number: n}
		}
		w := j.workspace()
		if w.TempDir, err = store.TempDir(ctx, j.temp, "iteration-"); err != nil {
			return nil, nil, err
		}
		ctx := j.showProgress(ctx, fmt.Sprintf("iteration %d of %d: ", n, total))
		j.expect(ctx, progress.Reading)
		if last, err = j.run(ctx, steps.Iterate(j.scope, j.items, w, *m, n)); err != nil {
			return nil, nil, err
		}
		t := &last.Tally.Parses
		if iteration.Coverage = t.Coverage; t.Coverage.Parsed == 0 && last.summary.Records > 0 {
			return nil, nil, fmt.Errorf("none of the pairs has a parse, so nothing can be learned (pruned: %d; past --max-chart: %d; with a word that is in no rule: %d)",
				t.Coverage.Pruned, t.Coverage.TooLarge, t.Coverage.UnknownWords)
		}
		if n > first {
			iteration.LogLikelihood = new(t.LogLikelihood)
		}
		spent := c.Dir
		c = checkpoint{append(c.Iterations, iteration), last.Counts, w.TempDir}
		if n < total {
			if err := j.journal.Keep(ctx, checkpointName, c); err != nil {
				return nil, nil, err
			}
			if store.Within(spent, j.temp) {
				store.RemoveTemp(ctx, spent)
			}
		}
		if o.Finished != nil {
			o.Finished(iteration)
		}
	}
	m.Counts, m.SITG.Lexical = c.Counts, false
	return last, c.Iterations, nil
}
