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
	// Original and Rewritten are the two grammars. If they are in the same format, the score scale
	// of Rewritten defaults to the scale of Original. The rejected records of both go to one file,
	// which can be named in the Rejects field of either.
	Original, Rewritten InputOptions
	// Dropped names a file of rules in the original's format, which count as part of the rewritten
	// grammar. The default is the rewritten grammar's path followed by ".dropped", if that file
	// exists.
	Dropped string
	Run     RunOptions `flag:"-"`
	// Trees says how to prepare the trees, if Original is a treebank.
	Trees TreeOptions
}

// Verify checks that the rewritten grammar is equivalent to the original. A difference is not an
// error: the result describes it.
//
// Verify treats every nonterminal that occurs only in the rewritten grammar as virtual, and
// replaces it with its rule. It then compares the expanded rules and their scores with the
// original's. The order of the rules does not matter, but the number of copies does.
//
// If the original is a treebank, Verify checks that the grammar derives each of its trees.
func Verify(ctx context.Context, o VerifyOptions) (*schemas.Verification, error) {
	if err := usage.StdinOnce(slices.Concat(o.Original.Paths, o.Rewritten.Paths, []string{o.Dropped})...); err != nil {
		return nil, err
	}
	return run(ctx, "verify", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Verification, error) {
		if o.Trees != (TreeOptions{}) && o.Dropped == "" {
			return transforms.VerifyTrees(ctx, j.Scope(), j, o.Original, o.Rewritten, o.Trees)
		} else if err := usage.Refuse(o.Trees, "cannot be combined with --dropped"); err != nil {
			return nil, err
		}
		if o.Dropped == "" && len(o.Rewritten.Paths) == 1 && o.Rewritten.Paths[0] != "-" {
			beside := store.Beside(o.Rewritten.Paths[0], ".dropped")
			if found, _ := store.Exists(ctx, beside); found { // If the check fails, the dropped rules are reported as missing.
				o.Dropped = beside
			}
		}
		return transforms.Verify(ctx, j.Scope(), j, o.Original, o.Rewritten, o.Dropped)
	})
}
