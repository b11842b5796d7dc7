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
	// Input must contain word alignments and both sentences. If Guide.Unguided is set, a bitext
	// without links is enough.
	Input InputOptions
	// Grammar is a file of rules, a grammar in Kuhn's notation, or a flat model. It is required.
	Grammar GrammarOptions
	Guide   GuideOptions
	// Output is written in the "multitree" format, unless its name or its Format selects "jsonl" or
	// "parquet".
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Parse parses both sentences of each aligned pair at once (Kuhn 2005). It writes the best
// multitree, which is one tree over both sentences, and the two monolingual trees. For a pair that
// has no parse, it writes the reason.
func Parse(ctx context.Context, o ParseOptions) (*schemas.Parsing, error) {
	format, err := formatOf(o.Output)
	if err := cmp.Or(err, usage.Choice("--to", cmp.Or(format, output.PairFormatOf(o.Output.Path)), alignfmt.Multitrees.Name, alignfmt.JSONLines, input.Parquet)); err != nil {
		return nil, err
	}
	if o.Grammar.Path == "" {
		return nil, usage.Errorf("no grammar: name one with --grammar; to make one, use extract or train --model flat")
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
