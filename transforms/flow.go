package transforms

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A flow is a collection of batches, with all that is known of them before the pipeline runs. A transform
// copies the flow that it is given, and changes what it must.
type flow struct {
	job    *Job
	stream run.Stream
	// source is nil for generated rules. Transforms add to need until the pipeline runs.
	source  *Source
	reading *reading
	need    *input.Need
	// later are the reading's stages that these very batches have come through.
	later []*run.Stage

	columns   output.Columns
	synthetic string
	// lexicon has the lexical productions that the format of the others keeps apart.
	lexicon run.Stream
	// split will have the number of rules that binarizing has split, if they are binarized.
	split *int64
	// factored is set if the binarizable rules are marked.
	factored bool
	// filtered is set if a user's function may have dropped records.
	filtered bool
	// derived is set if the records are not those that were read, nor stand in their places.
	derived bool
	// dropped count the records that transforms have left out. That is all of them, unless uncounted is set.
	dropped   []func() int64
	uncounted bool
}

// apply adds a step to a flow, whose batches become those that the step emits.
func apply[S run.Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, f *flow, name string, step S) run.Outcome[R] {
	o := run.Apply(s, f.job.work, name, step, f.stream)
	f.stream, f.later = o.Out, append(slices.Clip(f.later), o.Stage)
	read := 0 // counts the splits whose records are those of a file
	if !f.derived {
		f.reading.later, read = append(f.reading.later, o.Stage), len(f.source.splits)
	}
	f.job.after(func(context.Context) error {
		for _, r := range run.Receipts(o.Stage) {
			if r.Rejected > 0 && r.Split >= read { // It has no line in any file, so it cannot be accounted for.
				return fmt.Errorf("a rule that has no line in the input was refused: %s", r.FirstRejects[0].Cause)
			}
		}
		return nil
	})
	return o
}

// isAsRead reports whether the flow has the very records that were read, and all of them.
func (f flow) isAsRead() bool { return !f.filtered && !f.derived && f.columns.Made.Format == "" }

// needWhole asks the reading for whole rules.
func (f flow) needWhole() { f.need.Detail = input.Whole }

// partitions returns a work item for each partition of what some stages pass on, numbered from first.
func partitions(s beam.Scope, first int, phase progress.Phase, from ...*run.Stage) beam.PCollection {
	return run.Grouping{To: record.Partitions, First: first, Phase: phase}.Group(s, true, from...)
}

// accounts returns those of the flow's own records, once the pipeline has run.
func (f flow) accounts() (*input.Accounts, error) {
	later := slices.DeleteFunc(slices.Clone(f.later), func(s *run.Stage) bool { return !slices.Contains(f.reading.later, s) })
	return input.NewAccounts(f.source.splits, run.Receipts(f.reading.stages...), run.Receipts(later...)...)
}

// conclude has a result filled in when the pipeline has run: first its summary, and then the rest.
func (f flow) conclude(summary *schemas.Summary, rest func(context.Context, *input.Accounts) error) {
	f.job.after(func(ctx context.Context) error {
		if f.source == nil {
			*summary = schemas.Summary{Kind: record.Rules, Synthetic: f.synthetic}
			return rest(ctx, nil)
		}
		accounts, err := f.accounts()
		if err == nil {
			err = accounts.CheckFormats() // A later step may have rejected all that the reading accepted.
		}
		if err != nil {
			return err
		}
		*summary = accounts.Summary()
		summary.ShuffledBytes = f.reading.stages[0].Space.Totals().Shuffled
		if rejects := f.job.rejects; rejects.Destination != nil && (summary.Rejected > 0 || rejects.named != "") {
			summary.RejectsFile = rejects.Path
		}
		return rest(ctx, accounts)
	})
}

// checkTotal returns an error unless a table has each record read exactly once. If the flow has other
// records than those, it has the summary count them instead.
func (f flow) checkTotal(summary *schemas.Summary, table schemas.Histogram) error {
	if !f.isAsRead() {
		summary.Records = table.Total()
	} else if table.Total() != summary.Records {
		return fmt.Errorf("the runner's tables have %d records, but %d were read", table.Total(), summary.Records)
	}
	return nil
}

// places says where the records of a flow were, as far as they were anywhere.
type places struct {
	*input.Accounts
	splits int
}

func (f flow) places(accounts *input.Accounts) places {
	if f.derived {
		return places{accounts, 0}
	}
	return places{accounts, len(f.source.splits)}
}

func (p places) Locate(split int, line int64) schemas.Location {
	if split >= p.splits {
		return schemas.Location{File: "(made by the pipeline)"}
	}
	return p.Accounts.Locate(split, line)
}
