package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// AddRunner adds a runner that [RunOptions.Runner] can name.
func AddRunner(name string, execute func(context.Context, *beam.Pipeline) error) {
	runners[name] = func(ctx context.Context, j *Job) error { return execute(ctx, j.pipeline) }
}

// ForceRounds makes [Verify] do n rounds of joins for a grammar of any size, until undo is called.
func ForceRounds(n int) (undo func()) {
	usual := roundsFor
	roundsFor = func(int64, bool) int { return n }
	return func() { roundsFor = usual }
}

// ReplaceRunner substitutes the runner with for the runner name, until restore is called.
func ReplaceRunner(name, with string) (restore func()) {
	own := runners[name]
	runners[name] = runners[with]
	return func() { runners[name] = own }
}
