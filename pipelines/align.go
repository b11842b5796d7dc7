package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// AlignOptions are the options of [Align].
type AlignOptions struct {
	// Input is a bitext. If its Paths are empty, the sentences come from the parallel files named
	// in Input.Alignments.
	Input InputOptions
	// Grammar is a stochastic ITG. If its Path is empty, Align first trains a grammar on the input,
	// according to Schedule.
	Grammar  GrammarOptions
	Schedule ScheduleOptions
	SITG     SITGOptions
	// Gold is a file of reference alignments against which to score the links. It must be parallel
	// to the last path of the input. The input's options for links, such as Base and Swap, apply to
	// this file.
	Gold string
	// Compare runs both the enlarged and the original search, and counts the pairs for which the
	// enlarged search finds a better tree.
	Compare bool
	// Output is written in Pharaoh format, unless its name or its Format selects another format.
	Output OutputOptions
	Run    RunOptions `flag:"-"`
	// Model is "sitg" (the default), for links that an ITG derives, or "hmm", for the links of the
	// grammar's two HMMs. Symmetrize says how those are combined: "intersect", "union" or
	// "grow-diag-final-and" (the default).
	Model, Symmetrize string
}

// Align aligns the words of sentence pairs. It finds each pair's best tree under a stochastic
// inversion transduction grammar (Gascó, Sánchez and Benedí 2010), and writes the links of that
// tree. A pair that has no tree gets no links. With the Model "hmm", it finds links that need not
// form a tree.
func Align(ctx context.Context, o AlignOptions) (*schemas.Aligning, error) {
	format, err := formatOf(o.Output)
	switch err := cmp.Or(err, usage.Choice("--model", o.Model, transforms.SITGModel, transforms.HMMModel)); {
	case err != nil:
		return nil, err
	case format != "" && format != input.Parquet && input.KindOf(format) != schemas.AlignmentSchema:
		return nil, usage.Errorf("align writes links, but %s is not a format of word alignments", format)
	case o.Grammar.Path != "" && len(usage.Flags(o.Schedule)) > 0:
		return nil, usage.Errorf("align does not train when it is given a --grammar; to re-estimate the grammar, use train")
	}
	if o.Compare && o.Grammar.Path == "" {
		preferInsideOutside(&o.Schedule, o.Model)
	}
	return run(ctx, "align", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Aligning, error) {
		model, source, err := j.OpenModel(ctx, o.Input, transforms.ModelOptions{
			Kind: cmp.Or(o.Model, transforms.SITGModel), Grammar: o.Grammar, SITG: o.SITG, Symmetrize: o.Symmetrize, Gold: o.Gold,
		})
		if err != nil {
			return nil, err
		}
		out, err := j.Create(ctx, o.Output)
		if err == nil && o.Grammar.Path == "" {
			_, err = transforms.Train(ctx, j.Scope(), model, source, o.Schedule, out)
		}
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		pairs, _ := transforms.ReadPairBatches(s, source)
		pairs, a, err := transforms.Align(s, model, pairs, o.Compare, out)
		if err != nil {
			return nil, err
		}
		return a, transforms.WritePairs(s, pairs, out, &a.Summary)
	})
}
