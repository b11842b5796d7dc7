package pipelines

import (
	"context"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/run/cluster"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// run runs the named job. It declares that the result depends only on the job's inputs and options,
// so that the job can be resumed. The function compose builds the pipeline and returns the result,
// which is filled in when the job has succeeded.
func run[T any](ctx context.Context, name string, options any, o RunOptions, compose func(context.Context, *transforms.Job) (*T, error)) (result *T, err error) {
	if err := transforms.Run(ctx, o, func(ctx context.Context, j *transforms.Job) error {
		j.Describe(schemas.Provenance{Release: Version(), Job: name, Options: usage.Flags(options)})
		result, err = compose(ctx, j)
		return err
	}); err != nil {
		return nil, err
	}
	return result, nil
}

// open opens a job's input and then creates its output. If o has no path, the output is nil.
func open(ctx context.Context, j *transforms.Job, in InputOptions, r transforms.Reading, o OutputOptions) (*transforms.Source, *transforms.Output, error) {
	r.OnlyTally = o.Path == ""
	source, err := j.Open(ctx, in, r)
	if err != nil || r.OnlyTally {
		return source, nil, err
	}
	out, err := j.Create(ctx, o)
	return source, out, err
}

// formatOf checks the options of an output and returns its format, or "" if the format depends on
// the records.
func formatOf(o OutputOptions) (string, error) {
	format, _, err := output.Resolve(o.Path, o.Format)
	return format, err
}

// Version returns rulefold's version, as the go command recorded it in the binary.
func Version() string { return cluster.Release() }
