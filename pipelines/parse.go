package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ParseOptions are the options of [Parse].
type ParseOptions struct {
	// Input is alignments with their words. If the parser is unguided, a bitext will do.
	Input InputOptions
	// Grammar is a rule file, a grammar in Kuhn's notation, or a flat model. It is required.
	Grammar GrammarOptions
	Guide   GuideOptions
	// Output is in the format "multitree", unless its name or its Format says "jsonl" or "parquet".
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Parse writes the best multitree of each aligned pair, and its two monolingual trees
// (Kuhn 2005). For a pair that has none, it writes the reason.
func Parse(ctx context.Context, o ParseOptions) (*schemas.Parsing, error) {
	format, err := formatOf(o.Output)
	if err := cmp.Or(err, usage.Choice("--to", cmp.Or(format, output.PairFormatOf(o.Output.Path)), alignfmt.Multitrees.Name, alignfmt.JSONLines, input.Parquet)); err != nil {
		return nil, err
	}
	if o.Grammar.Path == "" {
		return nil, usage.Errorf("no grammar: name one with --grammar; train --model flat learns one, and extract writes one")
	}
	return run(ctx, "parse", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Parsing, error) {
		model, source, err := j.OpenModel(ctx, o.Input, transforms.ModelOptions{Kind: transforms.FlatModel, Grammar: o.Grammar, Guide: o.Guide})
		if err != nil {
			return nil, err
		}
		out, err := j.Create(ctx, o.Output)
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		pairs, _ := transforms.ReadPairBatches(s, source)
		pairs, p, err := transforms.Parse(s, model, pairs)
		if err != nil {
			return nil, err
		}
		return p, transforms.WritePairs(s, pairs, out, &p.Summary)
	})
}
