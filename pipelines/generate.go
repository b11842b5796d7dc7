package pipelines

import (
	"context"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// GenerateOptions are the options of [Generate]. The fields from Records to Bare are documented in
// [transforms.GenerateOptions].
type GenerateOptions struct {
	Records      int64
	Seed         uint64
	Rank         int
	Simple, Bare bool
	Output       OutputOptions
	Run          RunOptions `flag:"-"`
}

// Generate writes synthetic rules, for tests and benchmarks. Results label them as synthetic. By
// default the rules have the proportions that Huang et al. (2009) report: 99.7% are binarizable and
// 86.8% are monotone. The same options always produce the same rules.
func Generate(ctx context.Context, o GenerateOptions) (*schemas.Summary, error) {
	format, err := formatOf(o.Output)
	if err != nil {
		return nil, err
	}
	return run(ctx, "generate", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Summary, error) {
		s, summary := j.Scope(), new(schemas.Summary)
		rules, err := transforms.Generate(s, j, transforms.GenerateOptions{
			Records: o.Records, Seed: o.Seed, Rank: o.Rank, Simple: o.Simple, Bare: o.Bare || format == record.PermutationFormat,
		})
		if err != nil {
			return nil, err
		}
		out, err := j.Create(ctx, o.Output)
		if err != nil {
			return nil, err
		}
		return summary, transforms.WriteRules(s, rules, out, summary)
	})
}
