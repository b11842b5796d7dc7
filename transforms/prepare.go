package transforms

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A commit is the working state for the first part of the commit step, which computes the results
// and stages the outputs.
type commit struct {
	*blueprint
	plan       *plan
	results    run.Results
	totals     run.Totals
	checkpoint *checkpoint
}

// newCommit loads the plan and any checkpoint, and checks that the runner delivered all the
// expected input to every step.
func newCommit(ctx context.Context, b *blueprint, tempDir string, gathered *run.Gathered) (c *commit, err error) {
	c = &commit{blueprint: b, plan: new(plan), checkpoint: new(checkpoint)}
	if len(gathered.Links) > 0 { // A pipeline with none of rulefold's steps has no plan.
		if c.plan, err = loadPlan(ctx, tempDir); err != nil {
			return nil, err
		}
	}
	if c.results, c.totals, err = gathered.Check(); err != nil {
		return nil, err
	}
	if b.Checkpoint != "" {
		if c.checkpoint, err = run.Load[*checkpoint](ctx, b.Checkpoint); err != nil {
			return nil, err
		}
	}
	for _, warning := range slices.Concat(c.plan.Warnings, c.checkpoint.Warnings, c.totals.Warnings) {
		c.warn(warning)
	}
	c.totals.Merge(c.checkpoint.Totals)
	return c, nil
}

func (c *commit) warn(message string) {
	if !slices.Contains(c.Run.Warnings, message) {
		c.Run.Warnings = append(c.Run.Warnings, message)
	}
}

func (c *commit) warnf(format string, args ...any) { c.warn(fmt.Sprintf(format, args...)) }

func (b *blueprint) prepare(ctx context.Context, tempDir string, gathered *run.Gathered) (*outcome, error) {
	c, err := newCommit(ctx, b, tempDir, gathered)
	if err != nil {
		return nil, err
	}
	lines, err := c.checkReadings()
	if err != nil {
		return nil, err
	}
	results := make([]any, len(b.Conclusions))
	staging := []func(context.Context) error{c.stageRejects}
	for i, conclusion := range b.Conclusions {
		concluder, err := run.Unpack[any](conclusion.Concluder)
		if err != nil {
			return nil, err
		}
		e, err := c.end(conclusion.Flow)
		if err != nil {
			return nil, err
		}
		if results[i], err = concluders[reflect.TypeOf(concluder)](ctx, concluder, e); err != nil {
			return nil, err
		}
		if s, ok := concluder.(stager); ok {
			staging = append(staging, func(ctx context.Context) error { return s.stage(ctx, e) })
		}
	}
	if b.Resume {
		c.warnf("resumed with %s of %s already done", wording.Count(c.totals.Reused), wording.Counted(c.totals.Items, "work item"))
	}
	for _, stage := range append(staging, c.withdrawStale) {
		if err := stage(ctx); err != nil {
			return nil, run.WhileCommitting(err)
		}
	}
	o := &outcome{Results: make([]run.Packed, len(results)), Warnings: b.Run.Warnings, Iterations: c.checkpoint.Iterations, FirstLines: lines, Files: b.Files}
	for i, result := range results {
		if o.Results[i], err = run.Pack(result); err != nil {
			return nil, err
		}
	}
	return o, run.WhileCommitting(c.stageResult(ctx, results))
}

// checkReadings checks the record counts of every reading, even if no result uses it. If c.Locates
// is set, it also returns the location at which each split begins.
func (c *commit) checkReadings() (firstLines, error) {
	lines := firstLines{}
	for _, r := range c.Readings {
		e, err := c.end(lineage{Reading: r})
		if err != nil {
			return nil, err
		}
		if !c.Locates {
			continue
		}
		lines[r.Source] = map[int]schemas.Location{}
		for _, receipt := range c.results.Receipts(r.Steps...) {
			lines[r.Source][receipt.Split] = e.Locate(receipt.Split, 0)
		}
	}
	return lines, nil
}

// keepsRejects reports whether a rejects file will be written, given the number of rejected
// records.
func (b *blueprint) keepsRejects(rejected int64) bool {
	return b.Rejects != nil && (rejected > 0 || b.RejectsNamed)
}

func (c *commit) stageRejects(ctx context.Context) error {
	var all []*input.Accounts
	var rejected int64
	for _, r := range c.Readings {
		accounts, err := c.accounts(r, r.Later)
		if err != nil {
			return err
		}
		all, rejected = append(all, accounts), rejected+accounts.Summary().Rejected
	}
	if !c.keepsRejects(rejected) {
		return nil
	}
	return c.Files[*c.Rejects].Fill(ctx, func(w io.Writer) (err error) {
		for _, accounts := range all {
			err = cmp.Or(err, accounts.WriteRejects(ctx, w))
		}
		return err
	})
}

// withdrawStale marks for deletion the side files, such as a rejects file, that an earlier run left
// and this run does not replace.
func (c *commit) withdrawStale(ctx context.Context) (err error) {
	for _, d := range c.Files {
		if d.Role != output.Side || len(d.Staged.Files) > 0 {
			continue
		}
		if d.Staged.Withdrawn, err = d.HasFile(ctx); err != nil {
			return err
		} else if d.Staged.Withdrawn {
			c.warn(d.Path + ": deleted, because it belonged to the output that was replaced")
		}
	}
	return nil
}
