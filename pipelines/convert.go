package pipelines

import (
	"cmp"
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
	Finish FinishOptions
	// Prefix begins the virtual labels of a grammar that has been binarized, which Finish must
	// recognize. It defaults to [DefaultPrefix].
	Prefix string
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Convert copies records from one format to another, in order.
//
//   - Rules can be converted between text formats, or between text and Parquet. Converting text
//     to Parquet and back gives the same bytes.
//   - Word alignments can be converted to any format that can represent them. Links are
//     renumbered to count from 0, unless the format counts from 1 or their base is unknown.
//   - An LCFRS can be converted to any LCFRS format that can represent it.
//   - Synchronous rules can be converted to an LCFRS.
func Convert(ctx context.Context, o ConvertOptions) (*schemas.Summary, error) {
	format, err := formatOf(o.Output)
	if err != nil {
		return nil, err
	}
	toLCFRS := output.NamesLCFRS(o.Output.Path, o.Output.Format)
	// Only these formats can store a transducer's rules unchanged. The others need them as a
	// grammar.
	copies := slices.Contains([]string{"", input.Parquet, input.Tiburon, record.PermutationFormat}, format) && !toLCFRS && len(o.Finish.Features) == 0
	return run(ctx, "convert", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Summary, error) {
		trim, err := o.Finish.open(ctx, j, o.Input, o.Prefix)
		if err != nil {
			return nil, err
		}
		source, out, err := open(ctx, j, o.Input, transforms.Reading{IfEmpty: input.KindOf(format), AsGrammar: !copies}, o.Output)
		if err != nil {
			return nil, err
		}
		if err := refuseOnlyRules(o.Finish); err != nil && source.Kind() != schemas.RuleSchema {
			return nil, err
		}
		s, summary := j.Scope(), new(schemas.Summary)
		var productions transforms.Productions
		switch source.Kind() {
		case schemas.AlignmentSchema:
			pairs, _ := transforms.ReadPairBatches(s, source)
			return summary, transforms.WritePairs(s, pairs, out, summary)
		case schemas.RuleSchema:
			var rules transforms.Rules
			if rules, err = readRules(s, source, trim); err == nil && !toLCFRS {
				return summary, o.Finish.write(ctx, s, rules, out, summary)
			} else if err = cmp.Or(err, o.Finish.refuseForLCFRS()); err == nil {
				productions, err = transforms.RulesToProductions(s, rules, out)
			}
		default:
			productions, err = transforms.ReadProductionBatches(s, source)
		}
		if err != nil {
			return nil, err
		}
		return summary, transforms.WriteProductions(ctx, s, productions, out, summary)
	})
}
