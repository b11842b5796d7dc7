package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

// maxStreams bounds the work items of [Generate], which are listed in memory.
// It allows 260 billion ordinary rules.
const maxStreams = 1_000_000

// GenerateOptions are the options of [Generate].
type GenerateOptions struct {
	Records int64
	Seed    uint64
	// Rank, if positive, makes every permutation a uniformly random one of
	// that rank, drawn from the simple ones if Simple is set.
	Rank   int
	Simple bool
	// Bare writes the permutations alone, without labels, words or scores.
	Bare bool

	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Generate writes synthetic rules, labelled as such. By default they have the
// shares that Huang et al. (2009) report: 99.7% binarizable and 86.8% monotone.
// The same options always give the same rules.
func Generate(ctx context.Context, o GenerateOptions) (*schemas.Summary, error) {
	format, compression, err := o.Output.resolve()
	if err != nil {
		return nil, err
	}
	recipe := synthetic.Recipe{
		Records: o.Records, Seed: o.Seed, Rank: o.Rank, Simple: o.Simple,
		Bare: o.Bare || format == input.PermutationFormat,
	}
	switch {
	case o.Rank < 0 || o.Rank > synthetic.MaxRank:
		return nil, optionErrorf("--rank must be from 1 to %d", synthetic.MaxRank)
	case o.Simple && o.Rank < 4:
		return nil, optionErrorf("--simple needs a --rank of 4 or more")
	case o.Records < 0:
		return nil, optionErrorf("--records cannot be negative")
	case recipe.Streams() > maxStreams:
		return nil, optionErrorf("--records %d is more than one job can generate", o.Records)
	}
	format = cmp.Or(format, recipe.Format().Name)
	if err := (output.Spec{Format: format}).CheckConversion(recipe.Format().Name); err != nil {
		return nil, optionErrorf("the generated %v", err)
	}

	return runJob(ctx, newProvenance("generate", o), o.Run, func(ctx context.Context, j *job) (*schemas.Summary, error) {
		if err := j.prepareOutput(ctx, o.Output.Path); err != nil {
			return nil, err
		}
		j.out.Format, j.out.Compression, j.out.Synthetic = format, compression, recipe.String()
		j.out.RuleFormat = recipe.Format().Name
		progress.Expect(ctx, progress.Writing, o.Records)

		outcome, err := j.run(ctx, steps.GenerateRules(j.scope, recipe, j.workspace(), j.out.Spec))
		if err != nil {
			return nil, err
		}
		summary, err := j.commit(ctx, outcome, recipe.Streams())
		if err != nil {
			return nil, err
		}
		summary.Records, summary.Synthetic = summary.Output.Records, j.out.Synthetic
		return &summary, nil
	})
}
