package pipelines

import (
	"context"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ConvertOptions are the options of [Convert].
type ConvertOptions struct {
	Input  InputOptions
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Convert copies rules or word alignments between text and Parquet, in order.
// Rules that go to Parquet and back have the same bytes. Alignments can go from
// any format to any other that can hold them, and their links then count from 0.
// An LCFRS moves between its formats likewise, and synchronous rules can become one.
func Convert(ctx context.Context, o ConvertOptions) (*schemas.Summary, error) {
	format, err := formatOf(o.Output)
	if err != nil {
		return nil, err
	}
	toLCFRS := output.NamesLCFRS(o.Output.Path, o.Output.Format)
	// Only these hold a transducer's rules as they are.
	copies := slices.Contains([]string{"", input.Parquet, input.Tiburon, record.PermutationFormat}, format) && !toLCFRS
	return run(ctx, "convert", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Summary, error) {
		source, out, err := open(ctx, j, o.Input, transforms.Reading{IfEmpty: input.KindOf(format), AsGrammar: !copies}, o.Output)
		if err != nil {
			return nil, err
		}
		s, summary := j.Scope(), new(schemas.Summary)
		var productions transforms.Productions
		switch source.Kind() {
		case schemas.AlignmentSchema:
			pairs, _ := transforms.ReadPairBatches(s, source)
			return summary, transforms.WritePairs(s, pairs, out, summary)
		case schemas.RuleSchema:
			rules, _ := transforms.ReadRuleBatches(s, source)
			if !toLCFRS {
				return summary, transforms.WriteRules(s, rules, out, summary)
			}
			productions, err = transforms.RulesToProductions(s, rules, out)
		default:
			productions, err = transforms.ReadProductionBatches(s, source)
		}
		if err != nil {
			return nil, err
		}
		return summary, transforms.WriteProductions(ctx, s, productions, out, summary)
	})
}
