package transforms

import (
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// A rejectsFile keeps all the bad records of a job. Without a Destination they are only counted.
type rejectsFile struct {
	*output.Destination
	// named is its path if the user has given one, and will look for it even if it is empty.
	named string
}

func (j *Job) openRejects(ctx context.Context) (err error) {
	var beside *output.Destination
	if len(j.outputs) > 0 && !j.outputs[0].dest.IsStream() {
		beside = j.outputs[0].dest
	}
	path := j.rejects.named
	if path == "" && beside != nil && len(j.sources) > 0 {
		path = store.Beside(beside.Path, ".rejects")
	}
	switch {
	case path == "" || j.rejects.Destination != nil:
		return nil
	case path == output.Stdout || output.IsFolder(path):
		return usage.Errorf("%s cannot take the bad records; --rejects names a file", path)
	case beside != nil && store.Within(path, beside.Path):
		return usage.Errorf("the bad records cannot go in the output; --rejects names a file outside %s", store.Clean(beside.Path))
	}
	if j.rejects.Destination, err = j.open(ctx, path); err == nil {
		j.files.Beside(j.rejects.Destination)
	}
	return err
}

func (j *Job) stageRejects(ctx context.Context) error {
	var all []*input.Accounts
	var rejected int64
	for _, source := range j.sources {
		if len(source.reading.stages) == 0 {
			continue
		}
		accounts, err := flow{source: source, reading: source.reading, later: source.reading.later}.accounts()
		if err != nil {
			return err
		}
		all, rejected = append(all, accounts), rejected+accounts.Summary().Rejected
	}
	if j.rejects.Destination == nil || rejected == 0 && j.rejects.named == "" {
		return nil
	}
	return j.rejects.Fill(ctx, func(w io.Writer) (err error) {
		for _, accounts := range all {
			err = cmp.Or(err, accounts.WriteRejects(ctx, w))
		}
		return err
	})
}

// Attach adds a file, such as a report, that appears with the job's outputs. It holds what write
// writes, which this process calls once the results are filled in.
func (j *Job) Attach(ctx context.Context, path string, write func(io.Writer) error) error {
	if j.pipeline != nil {
		if err := j.openRejects(ctx); err != nil {
			return err
		}
	}
	for _, other := range j.files.All {
		if store.Within(path, other.Path) {
			return usage.Errorf("the report %s would be written over, by %s", path, other.Path)
		}
	}
	d, err := j.files.Open(ctx, path)
	if err == nil {
		j.files.Beside(d)
		j.staging = append(j.staging, func(ctx context.Context) error { return d.Fill(ctx, write) })
	}
	return err
}
