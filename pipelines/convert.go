package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ConvertOptions are the options of [Convert].
type ConvertOptions struct {
	Input  InputOptions
	Output OutputOptions
	Run    RunOptions
}

// Convert copies rules between text and Parquet, in order. Text that goes to
// Parquet and back has the same bytes, but for its bad records.
func Convert(ctx context.Context, o ConvertOptions) (*schemas.Summary, error) {
	format, compression, err := o.Output.resolve()
	if err != nil {
		return nil, err
	}
	return runJob(ctx, o.Run, func(ctx context.Context, j *job) (*schemas.Summary, error) {
		if err := j.plan(ctx, o.Input, o.Output.Path); err != nil {
			return nil, err
		}
		j.out.Format, j.out.Compression = cmp.Or(format, j.commonFormat()), compression
		j.out.Strip = format == input.PermutationFormat
		for f := range j.files {
			if err := j.out.CheckConversion(f.Format); f.Format != "" && err != nil {
				return nil, storage.Named(f.Name, err)
			}
		}

		if j.out.Format == "tiburon" && j.items[0].File.Path != j.items[len(j.items)-1].File.Path {
			j.Warn("a Tiburon file has one start state, at its top; check those of the files joined")
		}

		receipts, shards := transforms.ConvertRules(j.scope, j.items, j.rejectsDir(), j.out.Spec)
		outcome, err := j.run(ctx, receipts, shards)
		if err != nil {
			return nil, err
		}
		summary, err := j.commit(ctx, outcome, len(j.items))
		return &summary, err
	})
}

// commonFormat returns the text format that keeps the most of the inputs: the
// first file's, unless a later one's can hold that too.
func (j *job) commonFormat() string {
	common := input.PermutationFormat
	for f := range j.files {
		if f.Format != "" && (common == input.PermutationFormat || output.Verbatim(common, f.Format)) {
			common = f.Format
		}
	}
	return common
}
