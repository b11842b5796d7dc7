package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"reflect"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/cluster"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// execute adds the commit to the pipeline, runs the pipeline, and fills in the results.
func (j *Job) execute(ctx context.Context) error {
	b, err := j.complete(ctx)
	if err != nil {
		return err
	}
	if j.options.DryRun {
		return j.describe(&Pending{schemas.Submission{Runner: j.options.Runner}})
	}
	if err := j.handOver(ctx, b); err != nil {
		return err
	}
	stop, err := j.watch(ctx)
	if err != nil {
		return err
	}
	err = runners[j.options.Runner](ctx, j)
	if stop(); ctx.Err() != nil && !errors.Is(context.Cause(ctx), ErrLeave) {
		// Beam's job server for Flink reports a job as cancelled but leaves it running. Deleting
		// the blueprint keeps that job from committing.
		store.RemoveTemp(ctx, store.Join(j.TempDir(), blueprintName))
	}
	pending, submitted := errors.AsType[*Pending](err)
	if j.running = submitted || errors.Is(err, cluster.ErrLostSight); submitted {
		return j.describe(pending)
	} else if j.running {
		return err
	}
	o, err := j.outcome(ctx, b.Held, err)
	if err != nil {
		return err
	}
	j.cleared = !b.Held
	return run.WhileCommitting(j.finish(ctx, o, b.Held))
}

// describe fills in p with the job's inputs, outputs and steps, and returns p as the error.
func (j *Job) describe(p *Pending) (err error) {
	p.Job, p.Result = j.provenance.Job, j.options.Result
	for _, file := range j.provenance.Inputs {
		p.Files, p.Bytes = p.Files+1, p.Bytes+file.Bytes
	}
	for _, source := range j.sources {
		for f := range input.Files(source.splits) {
			p.Sampled = append(p.Sampled, f.Summary())
		}
	}
	for _, out := range j.outputs {
		d := out.dest
		p.Outputs = append(p.Outputs, schemas.Output{Path: d.Path, Format: d.Format, Compression: d.Compression, Kind: d.Kind})
	}
	p.Steps = []string{"Plan"}
	for _, stage := range j.work.Stages() {
		p.Steps = append(p.Steps, stage.Name)
	}
	p.Steps = append(p.Steps, "Commit")
	if p.GraphBytes, err = j.describeGraph(); err != nil && p.ID == "" {
		return err
	}
	return p
}

// outcome loads the job's outcome after the runner has returned runErr. A job that was committed
// counts as a success, even if the runner failed afterwards.
func (j *Job) outcome(ctx context.Context, held bool, runErr error) (*outcome, error) {
	path := j.work.OutcomePath()
	if held {
		path = store.Join(j.TempDir(), preparedName)
	}
	failure := j.work.Explain(ctx, runErr)
	if failure != nil && held {
		return nil, failure
	}
	o, err := run.Load[*outcome](context.WithoutCancel(ctx), path)
	if errors.Is(err, fs.ErrNotExist) {
		err = run.RunnerError{Err: fmt.Errorf("the job ended without a result: %w", err)}
	}
	if err != nil {
		return nil, cmp.Or(failure, err)
	}
	return o, nil
}

// finish fills in the results, and publishes the files that are this process's responsibility.
func (j *Job) finish(ctx context.Context, o *outcome, held bool) error {
	if !held {
		ctx = context.WithoutCancel(ctx)
	}
	if j.firstLines = o.FirstLines; j.news != nil {
		j.news.pass(o.Iterations)
	}
	// A writer's summary may be part of another result. Fill in the writers' summaries last, so
	// that attached reports do not mention the output.
	fill := func(writers bool) error {
		for i, p := range j.promises {
			if p.isWriters() == writers {
				result, err := run.Unpack[any](o.Results[i])
				if err != nil {
					return err
				}
				reflect.ValueOf(p.result).Elem().Set(reflect.ValueOf(result).Elem())
			}
		}
		return nil
	}
	var files []*output.Destination
	for i, d := range j.files.All {
		if held || d.Role == output.Attached {
			d.Staged, files = o.Files[i].Staged, append(files, d)
		}
	}
	if err := fill(false); err != nil {
		return err
	}
	if err := j.publish(ctx, files); err != nil {
		return err
	}
	for _, warning := range o.Warnings {
		j.warnOnce(warning)
	}
	return fill(true)
}

// publish writes the content of the attached files, and then publishes files, which must include
// the attached files.
func (j *Job) publish(ctx context.Context, files []*output.Destination) error {
	progress.Enter(ctx, progress.Finishing)
	for d, write := range j.attached {
		if err := d.Fill(ctx, write); err != nil {
			return err
		}
	}
	return output.Publish(ctx, files)
}
