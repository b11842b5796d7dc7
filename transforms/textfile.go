package transforms

import (
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
)

// A textOpener is [input.OpenText] or [input.OpenSentences].
type textOpener func(ctx context.Context, path, encoding string, around input.Surroundings) (*input.TextFile, error)

// openText opens a file that workers will read whole, and registers it as an input of the job. Like
// any input, it must be opened before the job's output is created, so that a resumed job notices if
// it has changed.
func (j *Job) openText(ctx context.Context, open textOpener, path, encoding string) (*input.TextFile, error) {
	if err := j.options.checkVisible(path); err != nil {
		return nil, err
	}
	file, err := open(ctx, path, encoding, j.surroundings())
	if err != nil {
		return nil, err
	}
	j.provenance.Inputs = append(j.provenance.Inputs, file.Rows.Sources...)
	return file, j.Protect(file.Rows.Name)
}

func (j *Job) surroundings() input.Surroundings {
	return input.Surroundings{Stdin: j.options.Stdin, TempDir: j.TempDir(), Warn: j.options.Warn, SampledFiles: j.options.SampledFiles}
}
