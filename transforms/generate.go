package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
)

func init() { run.Register[*generateStep]() }

// maxStreams limits the number of work items in [Generate], because the commit keeps all their
// results in memory. It allows 260 billion ordinary rules.
const maxStreams = 1_000_000

// GenerateOptions are the options of [Generate]. Records is the number of rules to generate, and
// Seed seeds the random number generator.
type GenerateOptions struct {
	Records int64
	Seed    uint64
	// Rank, if positive, gives every rule a uniformly random permutation of that rank. If Simple is
	// also set, only simple permutations are drawn. These cannot be factored into smaller
	// permutations, and need a Rank of 4 or more.
	Rank   int
	Simple bool
	// Bare generates only permutations, without labels, words or scores.
	Bare bool
}

// Generate returns synthetic rules, for tests and benchmarks. Results label them as synthetic. By
// default the rules have the proportions that Huang et al. (2009) report: 99.7% are binarizable and
// 86.8% are monotone. The same options always produce the same rules.
func Generate(s beam.Scope, j *Job, o GenerateOptions) (Rules, error) {
	recipe := synthetic.Recipe{Records: o.Records, Seed: o.Seed, Rank: o.Rank, Simple: o.Simple, Bare: o.Bare}
	switch {
	case o.Rank < 0 || o.Rank > synthetic.MaxRank:
		return Rules{}, usage.Errorf("--rank must be from 1 to %d", synthetic.MaxRank)
	case o.Simple && o.Rank < 4:
		return Rules{}, usage.Errorf("--simple needs a --rank of 4 or more")
	case o.Records < 0:
		return Rules{}, usage.Errorf("--records cannot be negative")
	case recipe.Streams() > maxStreams:
		return Rules{}, usage.Errorf("--records %d is more than one job can generate", o.Records)
	}
	step := &generateStep{recipe, record.Table{Format: recipe.Format().Name}}
	made := run.Begin(s, j.work, "Generate", step, run.Numbers(s, j.work, j.ready(), 0, recipe.Streams(), progress.Writing))
	l := lineage{Columns: output.Columns{Made: step.Table}, Synthetic: recipe.String(), Derived: true}
	return Rules{flow{lineage: l, job: j, stream: made.Out, need: new(input.Need)}}, nil
}

// generateStep emits the rules of one of the recipe's streams.
type generateStep struct {
	Recipe synthetic.Recipe
	Table  record.Table
}

func (step *generateStep) Run(_ context.Context, t *run.Task[run.Range, *record.RuleBatch]) (run.None, error) {
	out := step.Table.Build(t.Part, t.Emit)
	for line := range step.Recipe.Lines(t.Split) {
		if err := out.AddLine(line, rulefmt.Counts{}); err != nil {
			return run.None{}, err
		}
	}
	return run.None{}, out.Close()
}
