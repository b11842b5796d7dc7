package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// A job is the life that all pipelines share: prepare the output, plan the
// input, build the graph, run it, check the result, and only then commit.
type job struct {
	RunOptions
	temp     string
	pipeline *beam.Pipeline
	scope    beam.Scope

	items []input.Item
	paths int // how many the user named for them

	out     *output.Destination // nil if the job writes no records
	outPath string

	rejects     *storage.Stage // nil if bad records are only counted
	rejectsPath string
	keepEmpty   bool // the user named the rejects file, and will look for it
}

// runJob calls body with a new job, and clears up after it.
func runJob[T any](ctx context.Context, o RunOptions, body func(context.Context, *job) (*T, error)) (*T, error) {
	if err := checkChoice("--runner", o.Runner, slices.Sorted(maps.Keys(runners))...); err != nil {
		return nil, err
	}
	o.Stdin, o.Stdout = cmp.Or[io.Reader](o.Stdin, os.Stdin), cmp.Or[io.Writer](o.Stdout, os.Stdout)
	o.Warn = o.warner()
	if o.Progress != nil {
		ctx = progress.With(ctx, o.Progress)
	}
	temp, err := storage.TempDir(o.TempLocation, "rulefold-")
	if err != nil {
		return nil, fmt.Errorf("no place for temporary files (see --temp_location): %w", err)
	}
	j := &job{RunOptions: o, temp: temp}
	defer j.discard()
	initBeam()
	j.pipeline, j.scope = beam.NewPipelineWithRoot()

	result, err := body(ctx, j)
	if err != nil {
		// After cancellation, whatever else went wrong is only a symptom.
		return nil, cmp.Or(ctx.Err(), err)
	}
	return result, nil
}

func (j *job) discard() {
	if j.out != nil {
		j.out.Discard()
	}
	if j.rejects != nil {
		j.rejects.Discard()
	}
	storage.RemoveTemp(j.temp)
}

// plan finds the work items, and then prepares the output, if the job has one,
// and the file of bad records. Options holds what is particular to the job.
func (j *job) plan(ctx context.Context, o InputOptions, options input.Options, outPath string) error {
	options.Whole = outPath != ""
	if err := j.addInput(ctx, o, options); err != nil {
		return err
	}
	j.expect(ctx, progress.Reading)
	if outPath != "" {
		if err := j.prepareOutput(ctx, outPath); err != nil {
			return err
		}
	}
	return j.prepareRejects(o.Rejects)
}

// addInput finds the work items of an input, and numbers them and its paths
// after any that the job has.
func (j *job) addInput(ctx context.Context, o InputOptions, options input.Options) error {
	if len(o.Paths) == 0 {
		return optionErrorf("no input: name a file, a folder, a glob, or - for standard input")
	}
	options, err := o.resolve(options)
	if err != nil {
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
		j.items = append(j.items, item)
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

// An outcome is what a pipeline has made, before any of it is committed.
type outcome struct {
	transforms.Product
	summary schemas.Summary
	ledger  *input.Ledger
}

// run runs the pipeline, whose last transform has made the given products.
func (j *job) run(ctx context.Context, products beam.PCollection) (*outcome, error) {
	load := transforms.Collect[transforms.Product](j.scope, products, filepath.Join(j.temp, "products"))
	if _, err := runners[cmp.Or(j.Runner, "direct")](ctx, j.pipeline); err != nil {
		return nil, transforms.Cause(err)
	}
	all, err := load(ctx)
	if err != nil {
		return nil, err
	}
	o := &outcome{Product: transforms.Sum(all), summary: schemas.Summary{Kind: j.kind()}}
	if len(j.items) == 0 {
		return o, nil
	}
	if o.ledger, err = input.NewLedger(j.items, o.Receipts); err != nil {
		return nil, err
	}
	o.summary = o.ledger.Summary()
	return o, o.ledger.CheckFormats()
}
