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

// A concluder builds a transform's result, of type T, from the results of the transform's steps. It
// runs in the commit, possibly on a remote worker, so it must be a pointer to serializable data.
type concluder[T any] interface {
	conclude(context.Context, *ended) (*T, error)
}

// A stager is a concluder that also stages files. The commit calls stage only after every result
// has passed its checks.
type stager interface {
	stage(context.Context, *ended) error
}

// A conclusion is a serialized concluder, with the flow that it describes.
type conclusion struct {
	Flow      lineage
	Concluder run.Packed
}

// concluders maps each type of concluder to a function that calls its conclude method.
var concluders = map[reflect.Type]func(context.Context, any, *ended) (any, error){}

// registerConcluder makes a type of concluder and its result serializable. Call it from an init
// function.
func registerConcluder[C concluder[T], T any]() {
	run.RegisterPacked[C]()
	run.RegisterPacked[*T]()
	concluders[reflect.TypeFor[C]()] = func(ctx context.Context, c any, e *ended) (any, error) { return c.(C).conclude(ctx, e) }
}

// A promise is a result that a transform has returned empty, and that the job must fill in.
type promise struct {
	flow      lineage
	concluder any
	result    any // pointer to the value to fill in
}

// isWriters reports whether the promise is a writer's, whose result is only a summary. That summary
// may be the Summary field of an earlier result.
func (p promise) isWriters() bool { return summaryOf(p.result) == p.result }

// conclude returns an empty result, which c fills in when the job has succeeded.
func conclude[T any](f flow, c concluder[T]) *T {
	result := new(T)
	f.job.promises = append(f.job.promises, promise{f.lineage, c, result})
	return result
}

// summaryOf returns the Summary field of result, or result itself if it is a summary.
func summaryOf(result any) *schemas.Summary {
	if summary, ok := result.(*schemas.Summary); ok {
		return summary
	}
	return fieldOf[schemas.Summary](result, "Summary")
}

// fieldOf returns a pointer to the named field of result, which may point to any struct type.
func fieldOf[F any](result any, name string) *F {
	return reflect.ValueOf(result).Elem().FieldByName(name).Addr().Interface().(*F)
}

// An ended is a flow as the commit sees it, after all its steps have run.
type ended struct {
	lineage
	*commit
	// source and accounts describe the input that the flow was read from. They are nil for
	// generated rules.
	source   *Source
	accounts *input.Accounts
	summary  schemas.Summary
	// steps names the steps whose receipts went into accounts.
	steps []string
}

// end adds up the records that a flow read and rejected, and checks the counts.
func (c *commit) end(l lineage) (e *ended, err error) {
	e = &ended{lineage: l, commit: c, summary: schemas.Summary{Kind: record.Rules, Synthetic: l.Synthetic}}
	trimmed := c.trimmed(l)
	if e.summary.Trimmed = trimmed; l.Reading == nil {
		return e, checkRefusals(c.results, l.Later, nil)
	}
	e.source = c.plan.sources[l.Reading.Source]
	own := slices.DeleteFunc(slices.Clone(l.Later), func(step string) bool { return !slices.Contains(l.Reading.Later, step) })
	if err := checkRefusals(c.results, l.Later, own); err != nil {
		return nil, err
	}
	// Check the reading alone first, because a later step may have rejected every record that the
	// reading accepted.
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
	if len(l.Editors) > 0 {
		e.summary.Trees = new(run.Sum(c.results, l.Editors...))
	}
	if e.summary.Trimmed, e.summary.ShuffledBytes = trimmed, c.totals.Shuffled; c.keepsRejects(e.summary.Rejected) {
		e.summary.RejectsFile = c.Files[*c.Rejects].Path
	}
	return e, nil
}

// trimmed counts the rules that a flow has dropped, by reason. It returns nil if there are none.
func (c *commit) trimmed(l lineage) (total map[string]int64) {
	total = run.Sum(c.results, l.Extractors...).Skipped
	for _, filter := range l.Filters {
		for _, d := range filter.Values(c.results) {
			total = addCounts(total, d.ByReason)
		}
	}
	return total
}

// addCounts adds more to total, which may be nil, and returns the result.
func addCounts(total, more map[string]int64) map[string]int64 {
	for key, n := range more {
		if total == nil {
			total = map[string]int64{}
		}
		total[key] += n
	}
	return total
}

func (c *commit) accounts(r *reading, later []string) (*input.Accounts, error) {
	return input.NewAccounts(c.plan.sources[r.Source].splits, c.results.Receipts(r.Steps...), c.results.Receipts(later...)...)
}

// checkRefusals returns an error if any of the steps rejected a record that has no line in an input
// file, since such a record cannot be reported as a reject. A record has a line only if it is in a
// split of the input, and its step is one of own, the steps that handle the records as they were
// read.
func checkRefusals(results run.Results, steps, own []string) error {
	for _, step := range steps {
		for _, r := range results.Receipts(step) {
			if r.Rejected > 0 && (r.Split >= maxSplits || !slices.Contains(own, step)) {
				return fmt.Errorf("a rule that the pipeline made was rejected, and it has no input line to report: %s", r.FirstRejects[0].Cause)
			}
		}
	}
	return nil
}

// Rejected calls [input.Accounts.Rejected] on the flow's accounts.
func (e *ended) Rejected(argument int) int64 { return e.accounts.Rejected(argument) }

var nowhere = schemas.Location{File: "(made by the pipeline)"}

// Locate returns the file and line of one of the flow's records, or nowhere if the pipeline made
// the record.
func (e *ended) Locate(split int, line int64) schemas.Location {
	if e.Derived || split >= maxSplits {
		return nowhere
	}
	return e.accounts.Locate(split, line)
}
