package pipelines

import (
	"cmp"
	"context"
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
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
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
// and the file of bad records.
func (j *job) plan(ctx context.Context, o InputOptions, outPath string) (err error) {
	if err := o.check(); err != nil {
		return err
	}
	j.items, err = input.Plan(ctx, o.Paths, input.Options{
		Format: o.Format, Column: o.Column, Encoding: o.Encoding, Scores: o.Scores,
		Whole: outPath != "", Stdin: j.Stdin, TempDir: j.temp, Warn: j.Warn,
	})
	if err != nil {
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

// collect arranges for a collection to come back from the pipeline.
func collect[T any](j *job, name string, col beam.PCollection) func(context.Context) ([]T, error) {
	return transforms.Collect[T](j.scope.Scope(name), col, filepath.Join(j.temp, name))
}

// run runs the pipeline. The receipts and shards are those of the items, for a
// job that reads and one that writes.
func (j *job) run(ctx context.Context, receipts, shards beam.PCollection) (*outcome, error) {
	var loadReceipts func(context.Context) ([]input.Receipt, error)
	var loadShards func(context.Context) ([]output.Shard, error)
	if receipts.IsValid() {
		loadReceipts = collect[input.Receipt](j, "receipts", receipts)
	}
	if shards.IsValid() {
		loadShards = collect[output.Shard](j, "shards", shards)
	}
	if _, err := runners[cmp.Or(j.Runner, "direct")](ctx, j.pipeline); err != nil {
		return nil, transforms.Cause(err)
	}

	o := &outcome{summary: schemas.Summary{Kind: schemas.RuleSchema}}
	if loadReceipts != nil {
		all, err := loadReceipts(ctx)
		if err != nil {
			return nil, err
		}
		if o.ledger, err = input.NewLedger(j.items, all); err != nil {
			return nil, err
		}
		if err := o.ledger.CheckFormats(); err != nil {
			return nil, err
		}
		o.summary = o.ledger.Summary()
	}
	var err error
	if loadShards != nil {
		o.shards, err = loadShards(ctx)
	}
	return o, err
}

// An outcome is what a pipeline has made, before any of it is committed.
type outcome struct {
	summary schemas.Summary
	ledger  *input.Ledger
	shards  []output.Shard
}
