package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// An OptionError is a mistake in a job's options, as opposed to its files. Its
// message names options as the command's flags do. [errors.As] finds a pointer to one.
type OptionError = usage.Error

// These are among the errors of a job that [errors.Is] finds, on any runner. So are
// [io/fs.ErrNotExist], [io/fs.ErrPermission] and [syscall.ENOSPC].
var (
	// ErrNotUTF8 is that for text which Parquet or JSON cannot hold.
	ErrNotUTF8 = record.ErrNotUTF8
	// ErrOverflow is that for weights whose sum no count can hold.
	ErrOverflow = record.ErrOverflow
	// ErrChanged is that for a file that changed while it was being read.
	ErrChanged = store.ErrChanged
	// ErrUnavailable is that for a service that has kept failing.
	ErrUnavailable = store.ErrUnavailable
)

// A Job is a Beam pipeline with the files around it: its inputs, its temporary folder, and its
// outputs, which appear whole or not at all.
type Job struct {
	options RunOptions
	scratch journal.Temp
	files   output.Files
	sources []*Source
	outputs []*Output
	rejects rejectsFile
	// staging is what comes before anything is published, such as filling the side files.
	staging []func(context.Context) error
	resumption

	// These are of the pipeline that is being built, which is nil until someone asks for its scope.
	pipeline *beam.Pipeline
	scope    beam.Scope
	work     *run.Workspace
	err      error                         // the first of a transform that cannot return one
	expected map[progress.Phase]int64      // as far as that is known before it runs
	then     []func(context.Context) error // fill in its results
	runs     int
}

// Run makes a job, and calls build to put its pipeline together. It then runs that, fills in the
// results, and commits the outputs.
//
// A job that fails, or whose context is cancelled, leaves no output. Bad records are not a
// failure: the results count them.
func Run(ctx context.Context, o RunOptions, build func(context.Context, *Job) error) (err error) {
	if o, err = o.resolve(); err != nil {
		return err
	}
	j := &Job{options: o}
	ctx = j.showProgress(ctx, "")
	if j.scratch, err = journal.NewTemp(ctx, o.TempLocation); err != nil {
		return fmt.Errorf("no place for temporary files (see --temp_location): %w", store.Named(cmp.Or(o.TempLocation, os.TempDir()), err))
	}
	j.files = output.Files{Overwrite: o.Overwrite, Stdin: o.Stdin, Stdout: o.Stdout, TempDir: j.TempDir(), Warn: o.Warn}
	if err = build(ctx, j); err == nil && j.pipeline != nil {
		err = j.execute(ctx)
	}
	if err == nil {
		err = j.commit(ctx)
	}
	if err != nil {
		err = j.explainFailure(ctx, err)
	}
	if j.cleanUp(ctx, err); err != nil {
		// After cancellation, whatever else went wrong is only a symptom.
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

// Scope returns the root of the job's pipeline, which can take any Beam transform.
func (j *Job) Scope() beam.Scope {
	if j.pipeline == nil {
		initBeam()
		j.pipeline, j.scope = beam.NewPipelineWithRoot()
		j.work, j.expected = run.NewWorkspace(fmt.Sprint(j.runs, "-"), j.TempDir()), map[progress.Phase]int64{}
	}
	return j.scope
}

// TempDir returns a folder that every worker can see, and that is deleted when the job ends.
func (j *Job) TempDir() string { return j.scratch.Dir }

func (j *Job) warnf(format string, args ...any) { j.options.Warn(fmt.Sprintf(format, args...)) }

// showProgress returns a context in which progress starts anew, with a prefix for its phases.
func (j *Job) showProgress(ctx context.Context, prefix string) context.Context {
	if j.options.Progress == nil {
		return ctx
	}
	return progress.With(ctx, func(stage string, done, total int64) { j.options.Progress(prefix+stage, done, total) })
}

// after has a function called when the pipeline has run.
func (j *Job) after(f func(context.Context) error) { j.then = append(j.then, f) }

// execute runs the pipeline. After that, the job can have another.
func (j *Job) execute(ctx context.Context) (err error) {
	if err := cmp.Or(j.err, j.openRejects(ctx)); err != nil {
		return err
	}
	if j.work.Journal, err = j.usableJournal(); err != nil {
		return err
	}
	j.work.KeepRejects = j.rejects.Destination != nil
	for phase, n := range j.expected {
		progress.Expect(ctx, phase, n)
	}
	if err := j.work.Execute(ctx, j.scope, func() error { return runners[j.options.Runner](ctx, j) }); err != nil {
		return j.locate(ctx, err)
	}
	totals, then := j.work.Totals(), j.then
	j.pipeline, j.then, j.runs = nil, nil, j.runs+1
	j.items, j.reused = j.items+totals.Items, j.reused+totals.Reused
	for _, warning := range totals.Warnings {
		j.options.Warn(warning)
	}
	for _, f := range then {
		if err := f(ctx); err != nil {
			return err
		}
	}
	return nil
}

// locate gives the failure of a step its file and line, if a record is to blame.
func (j *Job) locate(ctx context.Context, err error) error {
	if failure, ok := errors.AsType[*run.Failure](err); ok {
		for _, source := range j.sources {
			if source.reading.includes(failure.Step) && failure.Split < len(source.splits) {
				return source.splits[failure.Split].Locate(ctx, err)
			}
		}
	}
	return err
}

// commit publishes what the job has made. Its first output comes last, just after the side
// files, so that it is never without them.
func (j *Job) commit(ctx context.Context) error {
	for _, out := range j.outputs {
		if out.commit == nil {
			return fmt.Errorf("%s: no transform writes to it", out.dest.Path)
		}
	}
	j.committing = true
	if j.options.Resume && j.runs > 0 {
		j.warnf("resumed with %s of %s already done", wording.Count(j.reused), wording.Counted(j.items, "work item"))
	}
	if err := j.stageRejects(ctx); err != nil {
		return err
	}
	for _, stage := range j.staging {
		if err := stage(ctx); err != nil {
			return err
		}
	}
	for i, out := range slices.Backward(j.outputs) {
		if i == 0 {
			out.dest.Before = func() error { return j.files.PublishSide(context.WithoutCancel(ctx)) }
		}
		if err := out.commit(ctx); err != nil {
			return err
		}
	}
	return j.files.PublishSide(ctx)
}
