package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// A job is the life that all pipelines share: prepare the output, plan the
// input, build the graph, run it, check the result, and only then commit.
type job struct {
	RunOptions
	provenance schemas.Provenance
	scratch    journal.Temp
	temp       string // its folder
	pipeline   *beam.Pipeline
	scope      beam.Scope

	items []input.Item
	paths int // how many the user named for them
	// grammar is the one that it parses with, if any.
	grammar []input.Item
	// These count the pipelines that it has run, their work items, and those of them
	// that the journal had.
	runs, worked, reused int

	stages  []*store.Stage      // of all the files that it writes
	out     *output.Destination // nil if the job writes no records
	outPath string
	journal journal.Journal // empty if there is no output to keep one beside
	// resumed is set if the journal is an earlier run's, and committing once all work is done.
	resumed, committing bool
	sideFiles           []sideFile

	rejects     *output.Destination // nil if bad records are only counted
	rejectsPath string
	keepEmpty   bool // the user named the rejects file, and will look for it
}

// runJob calls body with a new job, and clears up after it.
func runJob[T any](ctx context.Context, p schemas.Provenance, o RunOptions, body func(context.Context, *job) (*T, error)) (_ *T, err error) {
	if o, err = o.resolve(); err != nil {
		return nil, err
	}
	j := &job{RunOptions: o, provenance: p}
	ctx = j.showProgress(ctx, "")
	if j.scratch, err = journal.NewTemp(ctx, o.TempLocation); err != nil {
		return nil, fmt.Errorf("no place for temporary files (see --temp_location): %w", store.Named(cmp.Or(o.TempLocation, os.TempDir()), err))
	}
	j.temp = j.scratch.Dir
	initBeam()
	j.pipeline, j.scope = beam.NewPipelineWithRoot()

	result, err := body(ctx, j)
	if err != nil {
		err = j.explainFailure(ctx, err)
	}
	if j.cleanUp(ctx, err); err != nil {
		// After cancellation, whatever else went wrong is only a symptom.
		return nil, cmp.Or(ctx.Err(), err)
	}
	return result, nil
}

// showProgress returns a context in which progress starts anew, with a prefix for its stages.
func (j *job) showProgress(ctx context.Context, prefix string) context.Context {
	if j.Progress == nil {
		return ctx
	}
	return progress.With(ctx, func(stage string, done, total int64) { j.Progress(prefix+stage, done, total) })
}

// plan finds the work items, and then prepares the output, if the job has one,
// and the file of bad records. Options holds what is particular to the job.
func (j *job) plan(ctx context.Context, o InputOptions, options input.Options, outPath string) error {
	options.Whole, options.Lexicons = outPath != "", outPath != ""
	if err := j.checkVisible(outPath); err != nil {
		return err
	}
	if err := j.addInput(ctx, o, options); err != nil {
		return err
	}
	j.expect(ctx, progress.Reading)
	return j.prepare(ctx, outPath, o.Rejects)
}

// prepare is what plan does once all the input is known.
func (j *job) prepare(ctx context.Context, outPath, rejects string) error {
	if outPath != "" {
		if err := j.prepareOutput(ctx, outPath); err != nil {
			return err
		}
	}
	return j.prepareRejects(ctx, rejects)
}

// addInput finds the work items of an input, and numbers them and its paths
// after any that the job has.
func (j *job) addInput(ctx context.Context, o InputOptions, options input.Options) error {
	if len(o.Paths) == 0 {
		return optionErrorf("no input: name a file, a folder, a glob, or - for standard input")
	}
	options, err := o.resolve(options)
	if err := cmp.Or(err, j.checkVisible(slices.Concat(o.Paths, options.Pairs.Files())...)); err != nil {
		return err
	}
	options.Stdin, options.TempDir, options.Warn = j.Stdin, j.temp, j.Warn
	items, err := input.Plan(ctx, o.Paths, options)
	if errors.Is(err, input.ErrBase) {
		return optionErrorf("%v", err)
	} else if err != nil {
		return err
	}
	for _, item := range items {
		item.Index, item.File.Argument = len(j.items), j.paths+item.File.Argument
		if j.items = append(j.items, item); item.Start == 0 {
			j.provenance.Inputs = append(j.provenance.Inputs, item.File.Sources...)
		}
	}
	j.paths += len(o.Paths)
	return nil
}

// expect announces a stage that reads all the items.
func (j *job) expect(ctx context.Context, stage progress.Stage) {
	for i := range j.items {
		progress.Expect(ctx, stage, j.items[i].Bytes)
	}
}

// files yields each input file once.
func (j *job) files(yield func(*input.File) bool) {
	for i := range j.items {
		if j.items[i].Start == 0 && !yield(&j.items[i].File) {
			return
		}
	}
}

func (j *job) hasOneFile() bool { return j.items[0].File.Path == j.items[len(j.items)-1].File.Path }

// kind returns the kind of the job's records.
func (j *job) kind() string {
	if len(j.items) == 0 {
		return input.Rules // which it generates
	}
	return j.items[0].File.Kind
}

// workspace returns the folders for the job's workers, once its outputs are prepared.
func (j *job) workspace() steps.Workspace {
	return steps.Workspace{TempDir: j.temp, KeepRejects: j.rejects != nil, Journal: j.journal}
}

// An outcome is what a pipeline has made, before any of it is committed.
type outcome struct {
	steps.Product
	summary schemas.Summary
	ledger  *input.Ledger
}

// execute runs the pipeline, whose last transform has made the given products, and
// begins a new one.
func (j *job) execute(ctx context.Context, products beam.PCollection) (sum steps.Product, err error) {
	if j.Resume && j.journal == "" {
		return sum, optionErrorf("--resume needs an output file or folder, beside which finished work is kept")
	}
	j.runs++
	load := steps.Collect[steps.Product](j.scope, products, store.Join(j.temp, fmt.Sprint("products-", j.runs)))
	if err := runners[j.Runner](ctx, j); err != nil {
		return sum, cmp.Or[error](steps.Cause(err), runnerError{err})
	}
	j.pipeline, j.scope = beam.NewPipelineWithRoot()
	all, err := load(ctx)
	if err != nil {
		return sum, runnerError{err}
	}
	sum, worked, reused := steps.Sum(all)
	j.worked, j.reused = j.worked+worked, j.reused+reused
	for _, warning := range sum.Warnings {
		j.Warn(warning)
	}
	return sum, nil
}

// run is execute for a pipeline that reads each of the job's items.
func (j *job) run(ctx context.Context, products beam.PCollection) (*outcome, error) {
	sum, err := j.execute(ctx, products)
	if err != nil {
		return nil, err
	}
	o := &outcome{Product: sum, summary: schemas.Summary{Kind: j.kind()}}
	if len(j.items) == 0 {
		return o, nil
	}
	if o.ledger, err = input.NewLedger(j.items, o.Receipts); err != nil {
		return nil, err
	}
	o.ledger.WarnOfBlankEnds(j.Warn)
	o.summary = o.ledger.Summary()
	o.summary.ShuffledBytes = o.Shuffled
	return o, o.ledger.CheckFormats()
}
