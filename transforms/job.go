package transforms

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// An OptionError reports a mistake in a job's options, as opposed to a problem with its files. Its
// message refers to the options by the names of the command's flags. Test for a *OptionError with
// [errors.As].
type OptionError = usage.Error

// Test for these errors with [errors.Is]. That works on any runner, even if the error occurred in
// another process. It also works for [io/fs.ErrNotExist], [io/fs.ErrPermission] and
// [syscall.ENOSPC].
var (
	// ErrNotUTF8 means that text which is not valid UTF-8 was to be stored in Parquet or JSON.
	ErrNotUTF8 = record.ErrNotUTF8
	// ErrOverflow means that the records' weights add up to more than a count can store.
	ErrOverflow = record.ErrOverflow
	// ErrChanged means that a file changed while it was being read.
	ErrChanged = store.ErrChanged
	// ErrUnavailable means that a service, such as Cloud Storage, still failed after retries.
	ErrUnavailable = store.ErrUnavailable
)

// A Job is a Beam pipeline together with its files: the inputs, a temporary folder, and the
// outputs. An output appears complete or not at all. [Run] creates the Job.
type Job struct {
	options RunOptions
	scratch journal.Temp
	files   output.Files
	sources []*Source
	outputs []*Output
	rejects rejectsFile
	// attached maps each file added by Attach to the function that writes its content.
	attached map[*output.Destination]func(io.Writer) error
	resumption

	// pipeline is nil until Scope is first called.
	pipeline   *beam.Pipeline
	scope      beam.Scope
	work       *run.Workspace
	signal     beam.PCollection // see ready
	err        error            // first error from a transform that cannot return errors
	promises   []promise
	firstLines firstLines
	// checkpoint is the path of the final checkpoint of training. It contains the results of the
	// first checkpointed stages, so the commit does not gather those stages.
	checkpoint   string
	checkpointed int
	news         *iterationNews

	warningsMu sync.Mutex
	warnings   []string // warnings already issued
	// running is set if the job may continue after this process exits. cleared is set if the
	// pipeline has deleted its own temporary files.
	running, cleared bool
}

// Run creates a job, calls build to add transforms to the job's pipeline, and runs the pipeline.
// When Run returns nil, the outputs are in place and the results that the transforms returned have
// been filled in.
//
// If the job fails or ctx is cancelled, no output appears. Rejected records are not a failure, so
// check the Rejected count in the results. With [RunOptions.Async] or [RunOptions.DryRun], Run
// fills in no results and returns a [*Pending].
func Run(ctx context.Context, o RunOptions, build func(context.Context, *Job) error) (err error) {
	if o, err = o.resolve(); err != nil {
		return err
	}
	j := &Job{options: o, attached: map[*output.Destination]func(io.Writer) error{}}
	j.options.Warn = func(message string) {
		j.warningsMu.Lock()
		defer j.warningsMu.Unlock()
		j.warnings = append(j.warnings, message)
		o.Warn(message)
	}
	if o.Progress != nil {
		ctx = progress.With(ctx, o.Progress)
	}
	progress.Enter(ctx, progress.Planning)
	temp := o.TempLocation
	if o.DryRun {
		temp = ""
	}
	if j.scratch, err = journal.NewTemp(ctx, temp); err != nil {
		return fmt.Errorf("cannot create a folder for temporary files (see --temp_location): %w", store.Named(cmp.Or(temp, os.TempDir()), err))
	}
	defer run.EmptySlots(j.TempDir())
	j.files = output.Files{Overwrite: o.Overwrite, Repeatable: !j.isDirect(), DryRun: o.DryRun, Stdin: o.Stdin, Stdout: o.Stdout, TempDir: j.TempDir()}
	switch err = build(ctx, j); {
	case err != nil:
	case j.pipeline != nil || len(j.outputs) > 0:
		j.Scope()
		err = j.execute(ctx)
	case !o.DryRun:
		err = j.publish(ctx, j.files.All)
	}
	if err != nil && !j.running {
		err = j.explainFailure(ctx, err)
	}
	if j.cleanUp(ctx, err); err != nil && !j.running {
		// After a cancellation, any other error is only a symptom of it.
		return cmp.Or(ctx.Err(), err)
	}
	return err
}

// Scope returns the root scope of the job's pipeline. Pass it to this package's transforms, or to
// any other Beam transform.
func (j *Job) Scope() beam.Scope {
	if j.pipeline == nil {
		initBeam()
		j.pipeline, j.scope = beam.NewPipelineWithRoot()
		j.work = run.NewWorkspace(j.TempDir(), j.isDirect())
	}
	return j.scope
}

// TempDir returns the job's temporary folder. Every worker can access it, and it is deleted when
// the job is committed.
func (j *Job) TempDir() string { return j.scratch.Dir }

func (j *Job) isDirect() bool { return j.options.Runner == "direct" }

func (j *Job) warnf(format string, args ...any) { j.options.Warn(fmt.Sprintf(format, args...)) }

// warnOnce issues a warning unless the job has already issued it. Use it for warnings from the
// pipeline's steps, which may repeat those of the submitter.
func (j *Job) warnOnce(message string) {
	j.warningsMu.Lock()
	given := slices.Contains(j.warnings, message)
	if j.warningsMu.Unlock(); !given {
		j.options.Warn(message)
	}
}

// indexOf returns the index of d among the job's files, or nil if d is nil.
func (j *Job) indexOf(d *output.Destination) *int {
	if d == nil {
		return nil
	}
	return new(slices.Index(j.files.All, d))
}
