package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// TrainOptions are the options of [Train].
type TrainOptions struct {
	// Model is "sitg", for [Align], or "flat", for [Parse]. The default is "sitg", unless Bank is
	// set or the Grammar is in a format that only Parse reads. "hmm" trains the same grammar as
	// "sitg" does by default.
	Model string
	// Input is a bitext for a SITG. If its Paths are empty, the sentences come from the parallel
	// files named in Input.Alignments. For a flat model, Input must contain word alignments and
	// both sentences.
	Input InputOptions
	// Bank is a treebank of multitrees, in the form that Parse writes. If it is set, Input is
	// optional.
	Bank string
	// Grammar, if its Path is set, is an existing grammar to re-estimate.
	Grammar  GrammarOptions
	SITG     SITGOptions
	Guide    GuideOptions
	Schedule ScheduleOptions
	Output   OutputOptions
	Run      RunOptions `flag:"-"`
}

// Train trains a model and writes it to the output. It can learn a stochastic ITG with a single
// nonterminal, learn the head-and-sisters model of Kuhn (2005), or re-estimate the weights of an
// existing grammar.
func Train(ctx context.Context, o TrainOptions) (*schemas.Training, error) {
	format, err := formatOf(o.Output)
	if err := cmp.Or(err, usage.Choice("--to", format, "hiero", input.Parquet)); err != nil {
		return nil, err
	}
	if a := o.Input.Alignments; a.Trees+a.SourceTrees != "" {
		preferInsideOutside(&o.Schedule, o.Model) // Trees can constrain only a training that parses.
	}
	return run(ctx, "train", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Training, error) {
		model, source, err := j.OpenModel(ctx, o.Input, transforms.ModelOptions{Kind: o.Model, Grammar: o.Grammar, SITG: o.SITG, Guide: o.Guide, Bank: o.Bank})
		if err == nil {
			err = model.CheckOutput(o.Output)
		}
		if err != nil {
			return nil, err
		}
		out, err := j.Create(ctx, o.Output)
		if err != nil {
			return nil, err
		}
		t, err := transforms.Train(ctx, j.Scope(), model, source, o.Schedule, out)
		if err != nil {
			return nil, err
		}
		return t, transforms.WriteModel(j.Scope(), model, out, &t.Summary)
	})
}

// preferInsideOutside makes inside-outside the training of a new SITG, unless the options ask for HMMs.
func preferInsideOutside(o *ScheduleOptions, model string) {
	if o.Iterations == 0 && o.HMMIterations == 0 && model != transforms.HMMModel {
		o.Iterations = DefaultIterations
	}
}
