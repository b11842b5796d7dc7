package transforms

import (
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// A rejectsFile is the file that stores all of a job's rejected records. If Destination is nil,
// they are only counted.
type rejectsFile struct {
	*output.Destination
	// named is the path that the user chose, if any. Such a file is written even if it is empty.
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
		return usage.Errorf("cannot save rejected records to %s; --rejects must name a file", path)
	case beside != nil && store.Within(path, beside.Path):
		return usage.Errorf("cannot save rejected records in the output; --rejects must name a file outside %s", store.Clean(beside.Path))
	}
	j.rejects.Destination, err = j.open(ctx, path, output.Side)
	return err
}

func (j *Job) openResult(ctx context.Context) error {
	path := j.options.Result
	if path == "" {
		return nil
	}
	err := j.checkUnclaimed("result", path)
	if err == nil {
		_, err = j.open(ctx, path, output.Result)
	}
	return err
}

func (j *Job) checkUnclaimed(what, path string) error {
	for _, other := range j.files.All {
		if store.Within(path, other.Path) {
			return usage.Errorf("the %s %s would be overwritten by %s", what, path, other.Path)
		}
	}
	return nil
}

// Attach adds an extra file, such as a report, that appears only if the job succeeds. The job calls
// write to produce the content. It does so in this process, after the results have been filled in,
// so write can use them. On a cluster, the file appears after the job's other outputs.
func (j *Job) Attach(ctx context.Context, path string, write func(io.Writer) error) error {
	if j.pipeline != nil {
		if err := j.openRejects(ctx); err != nil {
			return err
		}
	}
	if err := j.checkUnclaimed("report", path); err != nil {
		return err
	}
	d, err := j.files.Open(ctx, path, output.Attached)
	if err == nil {
		j.attached[d] = write
	}
	return err
}
