package pipelines

import (
	"context"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// VerifyOptions are the options of [Verify].
type VerifyOptions struct {
	// Original and Rewritten are the two grammars. If they are in the same
	// format, the scale of the second's scores defaults to the first's. The
	// bad records of both go to one file, which either may name.
	Original, Rewritten InputOptions
	// Dropped is a file of rules in the original's format, which count as part
	// of the rewritten grammar. By default it is that grammar's name and
	// ".dropped", if there is such a file.
	Dropped string
	Run     RunOptions `flag:"-"`
}

// Verify expands the nonterminals that only the rewritten grammar has, and
// compares its rules with the original's as a multiset, scores included. A
// difference is not an error: the result describes it.
func Verify(ctx context.Context, o VerifyOptions) (*schemas.Verification, error) {
	if err := usage.StdinOnce(slices.Concat(o.Original.Paths, o.Rewritten.Paths, []string{o.Dropped})...); err != nil {
		return nil, err
	}
	return run(ctx, "verify", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Verification, error) {
		if o.Dropped == "" && len(o.Rewritten.Paths) == 1 && o.Rewritten.Paths[0] != "-" {
			beside := store.Beside(o.Rewritten.Paths[0], ".dropped")
			if found, _ := store.Exists(ctx, beside); found { // If that cannot be told, its rules will be missed.
				o.Dropped = beside
			}
		}
		return transforms.Verify(ctx, j.Scope(), j, o.Original, o.Rewritten, o.Dropped)
	})
}
