package transforms

import (
	"cmp"
	"context"
	"os"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// OutputOptions say where and in which format a job writes its records.
type OutputOptions struct {
	// Path is a file, or "-" for standard output. A path that ends in a slash is a folder, which
	// receives shards and a manifest. A file named *.gz, *.bz2, *.zst or *.xz is compressed.
	Path string `flag:"-"`
	// Format takes the same values as the command's --to flag. The default is Parquet for a folder
	// or a file named *.parquet. Otherwise the transform that writes the output chooses the
	// default, which is usually the format that the records are already in.
	Format string `flag:"to"`
}

// An Output is a file or folder that a job will write. [Job.Create] returns it. Nothing appears at
// its path until the job has succeeded.
type Output struct {
	job  *Job
	dest *output.Destination
	// asked is the format that the options name or imply, or "" if they leave it open.
	asked   string
	written bool
}

// Create prepares an output. Exactly one transform, such as [WriteRules], must then write to it.
// Create returns an error if the path is one of the job's inputs, or if it exists and
// [RunOptions.Overwrite] is not set. By default, rejected records are saved beside the job's first
// output.
func (j *Job) Create(ctx context.Context, o OutputOptions) (*Output, error) {
	format, compression, err := output.Resolve(o.Path, o.Format)
	if err := cmp.Or(err, j.files.CheckNotInput(o.Path)); err != nil {
		return nil, err
	}
	if store.Is(j.options.Stdout, o.Path) && o.Path != os.DevNull {
		o.Path = output.Stdout
	}
	for _, d := range j.files.All {
		if store.Within(o.Path, d.Path) || store.Within(d.Path, o.Path) {
			return nil, usage.Errorf("%s and %s cannot both be written, because they are the same path or one is inside the other", d.Path, o.Path)
		}
	}
	d, err := j.open(ctx, o.Path, output.Main)
	if err != nil {
		return nil, err
	}
	if d.Folder && j.provenance.Options != nil { // A folder has a different default format, so record the choice.
		j.provenance.Options["output"] = "folder"
	}
	if d.Compression = compression; d.Folder {
		d.Provenance = j.provenance
	}
	out := &Output{job: j, dest: d, asked: format}
	if j.outputs = append(j.outputs, out); len(j.outputs) > 1 {
		return out, nil
	}
	if err := j.openJournal(ctx, d); err != nil {
		return nil, err
	}
	return out, j.openRejects(ctx)
}

// open prepares a file that workers will write, after checking that they can access it.
func (j *Job) open(ctx context.Context, path string, role output.Role) (*output.Destination, error) {
	if err := j.options.checkVisible(path); err != nil {
		return nil, err
	}
	return j.files.Open(ctx, path, role)
}

// openBeside prepares a side file of records, such as a lexicon. Its shards are stored with the
// output's shards, where a resumed run can find them.
func (o *Output) openBeside(ctx context.Context, path string) (*output.Destination, error) {
	d, err := o.job.open(ctx, path, output.Side)
	if err == nil {
		d.Spec.Dir = o.dest.Spec.Dir
	}
	return d, err
}
