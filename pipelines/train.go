package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// TrainOptions are the options of [Train].
type TrainOptions struct {
	// Input is a bitext. If it has no Paths, its parallel files are the input.
	Input InputOptions
	// Grammar, if it has a Path, is the one to re-estimate.
	Grammar  GrammarOptions
	SITG     SITGOptions
	Schedule ScheduleOptions
	Output   OutputOptions
	Run      RunOptions `flag:"-"`
}

// Train learns a bracketing SITG from a bitext, or re-estimates the weights of a given
// SITG, and writes it as a rule file.
func Train(ctx context.Context, o TrainOptions) (*schemas.Training, error) {
	format, compression, err := o.Output.resolve()
	if err := cmp.Or(err, o.SITG.check(), o.Schedule.check(o.Grammar), o.Input.checkStdin(o.Grammar.Path), checkChoice("--to", format, weightedFormat, input.Parquet)); err != nil {
		return nil, err
	}
	return runJob(ctx, newProvenance("train", o), o.Run, func(ctx context.Context, j *job) (_ *schemas.Training, err error) {
		m := transforms.Model{SITG: o.SITG.forTraining()}
		if m.Grammar, err = j.addGrammar(ctx, o.Grammar); err != nil {
			return nil, err
		}
		if _, err := j.addSentences(ctx, o.Input, ""); err != nil {
			return nil, err
		}
		if err := j.prepare(ctx, o.Output.Path, o.Input.Rejects); err != nil {
			return nil, err
		}
		j.out.Kind, j.out.Format, j.out.RuleFormat, j.out.Compression = input.Rules, cmp.Or(format, weightedFormat), weightedFormat, compression

		last, iterations, err := j.train(ctx, &m, o.Schedule)
		if err != nil {
			return nil, err
		}
		if last.summary.Records == 0 {
			return nil, fmt.Errorf("%s has no pairs to learn from", j.items[0].File.Name)
		}
		written, err := j.execute(ctx, transforms.WriteModel(j.scope, j.workspace(), m, j.out.Spec))
		if err != nil {
			return nil, err
		}
		last.Shards = written.Shards
		summary, err := j.commit(ctx, last, 1)
		return &schemas.Training{Summary: summary, Model: "sitg", Iterations: iterations}, err
	})
}

// weightedFormat is that of the grammars which training writes.
const weightedFormat = "hiero"
