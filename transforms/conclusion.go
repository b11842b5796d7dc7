package transforms

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A concluder makes a transform's result, of type T, out of those of its steps. It points to plain data,
// since it does so in the pipeline's last step, on any worker.
type concluder[T any] interface {
	conclude(context.Context, *ended) (*T, error)
}

// A stager is a concluder that also has files to stage, once every result is known to be sound.
type stager interface {
	stage(context.Context, *ended) error
}

// A conclusion is a concluder with the flow that it is about.
type conclusion struct {
	Flow      lineage
	Concluder run.Packed
}

// concluders call each type of concluder.
var concluders = map[reflect.Type]func(context.Context, any, *ended) (any, error){}

// registerConcluder is for an init function.
func registerConcluder[C concluder[T], T any]() {
	run.RegisterPacked[C]()
	run.RegisterPacked[*T]()
	concluders[reflect.TypeFor[C]()] = func(ctx context.Context, c any, e *ended) (any, error) { return c.(C).conclude(ctx, e) }
}

// A promise is a result that the job is to fill in.
type promise struct {
	flow      lineage
	concluder any
	result    any // points to it
}

// isWriters reports whether the result is only a summary, which may be that of an earlier one.
func (p promise) isWriters() bool { return summaryOf(p.result) == p.result }

// conclude returns a result, which is filled in when the job has succeeded.
func conclude[T any](f flow, c concluder[T]) *T {
	result := new(T)
	f.job.promises = append(f.job.promises, promise{f.lineage, c, result})
	return result
}

// summaryOf returns the summary that a result has, or is.
func summaryOf(result any) *schemas.Summary {
	if summary, ok := result.(*schemas.Summary); ok {
		return summary
	}
	return fieldOf[schemas.Summary](result, "Summary")
}

// fieldOf returns a field that results of several types have.
func fieldOf[F any](result any, name string) *F {
	return reflect.ValueOf(result).Elem().FieldByName(name).Addr().Interface().(*F)
}

// An ended is a flow whose steps have all run.
type ended struct {
	lineage
	*commit
	// source and accounts, which are those of the flow's own records, are nil for generated rules.
	source   *Source
	accounts *input.Accounts
	summary  schemas.Summary
	// steps are those whose receipts the accounts have.
	steps []string
}

// end puts together the accounts of a flow, and checks them.
func (c *commit) end(l lineage) (e *ended, err error) {
	e = &ended{lineage: l, commit: c, summary: schemas.Summary{Kind: record.Rules, Synthetic: l.Synthetic}}
	if l.Reading == nil {
		return e, c.checkRefusals(l.Later, nil)
	}
	e.source = c.plan.sources[l.Reading.Source]
	own := slices.DeleteFunc(slices.Clone(l.Later), func(step string) bool { return !slices.Contains(l.Reading.Later, step) })
	if err := c.checkRefusals(l.Later, own); err != nil {
		return nil, err
	}
	// The reading is checked alone too, since a later step may have rejected all that it accepted.
	for _, later := range [][]string{nil, own} {
		if e.accounts, err = c.accounts(l.Reading, later); err != nil {
			return nil, err
		}
		if later == nil {
			e.accounts.WarnOfBlankEnds(c.warn)
			e.accounts.WarnOfContradictions(c.warn)
		}
		if err := e.accounts.CheckFormats(); err != nil {
			return nil, err
		}
	}
	e.summary, e.steps = e.accounts.Summary(), slices.Concat(l.Reading.Steps, own)
	if e.summary.ShuffledBytes = c.totals.Shuffled; c.keepsRejects(e.summary.Rejected) {
		e.summary.RejectsFile = c.Files[*c.Rejects].Path
	}
	return e, nil
}

func (c *commit) accounts(r *reading, later []string) (*input.Accounts, error) {
	return input.NewAccounts(c.plan.sources[r.Source].splits, c.results.Receipts(r.Steps...), c.results.Receipts(later...)...)
}

// checkRefusals returns an error if one of some steps has refused a record that cannot be accounted for, since
// it has no line in any file. Only those of the splits that were read have, and only in the reading's own steps.
func (c *commit) checkRefusals(steps, own []string) error {
	for _, step := range steps {
		for _, r := range c.results.Receipts(step) {
			if r.Rejected > 0 && (r.Split >= maxSplits || !slices.Contains(own, step)) {
				return fmt.Errorf("a rule that has no line in the input was refused: %s", r.FirstRejects[0].Cause)
			}
		}
	}
	return nil
}

// Rejected is as for [input.Accounts].
func (e *ended) Rejected(argument int) int64 { return e.accounts.Rejected(argument) }

var nowhere = schemas.Location{File: "(made by the pipeline)"}

// Locate says where a record of the flow was, if it was anywhere.
func (e *ended) Locate(split int, line int64) schemas.Location {
	if e.Derived || split >= maxSplits {
		return nowhere
	}
	return e.accounts.Locate(split, line)
}
