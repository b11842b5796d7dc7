package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// AddRunner gives [RunOptions.Runner] another choice.
func AddRunner(name string, execute func(context.Context, *beam.Pipeline) error) {
	runners[name] = func(ctx context.Context, j *Job) error { return execute(ctx, j.pipeline) }
}
