package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

// TrainOptions are the options of [Train].
type TrainOptions struct {
	// Model is "sitg", for [Align], or "flat", for [Parse]. The default is "sitg", unless
	// there is a Bank, or a Grammar that only Parse reads.
	Model string
	// Input is a bitext for a SITG, and alignments with their words for a flat model. If a
	// bitext has no Paths, its parallel files are the input.
	Input InputOptions
	// Bank has multitrees, as Parse writes them. With it, the Input may be left out.
	Bank string
	// Grammar, if it has a Path, is the one to re-estimate.
	Grammar  GrammarOptions
	SITG     SITGOptions
	Guide    GuideOptions
	Schedule ScheduleOptions
	Output   OutputOptions
	Run      RunOptions `flag:"-"`
}

// The kinds of model.
const (
	sitgModel = "sitg"
	flatModel = "flat"
)

// Train learns a bracketing SITG or the head-and-sisters model of Kuhn (2005), or
// re-estimates a given grammar, and writes it.
func Train(ctx context.Context, o TrainOptions) (*schemas.Training, error) {
	format, compression, err := o.Output.resolve()
	if err := cmp.Or(
		err, o.SITG.check(), o.Schedule.check(o.Grammar), o.Input.checkStdin(o.Grammar.Path, o.Bank),
		checkChoice("--model", o.Model, sitgModel, flatModel), checkChoice("--to", format, weightedFormat, input.Parquet),
	); err != nil {
		return nil, err
	}
	return runJob(ctx, newProvenance("train", o), o.Run, func(ctx context.Context, j *job) (_ *schemas.Training, err error) {
		var m steps.Model
		if m.Grammar, err = j.addGrammar(ctx, o.Grammar, o.Input.Encoding, o.Model != sitgModel); err != nil {
			return nil, err
		}
		if m.Grammar.Normalize = true; o.Model == "" && (o.Bank != "" || input.IsNotation(m.Grammar.Format())) {
			o.Model = flatModel
		}
		plan, notation := j.planSITG, ""
		if o.Model == flatModel {
			plan, notation = j.planFlat, cmp.Or(m.Grammar.Format(), input.FlatFormat)
		}
		if input.IsNotation(notation) {
			if format != "" || output.IsFolder(o.Output.Path) {
				return nil, optionErrorf("a flat model, or a grammar in Kuhn's notation, is written as one file of text")
			}
			format = notation
		}
		if err := plan(ctx, o, &m); err != nil {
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
		written, err := j.execute(ctx, steps.WriteModel(j.scope, j.workspace(), m, j.out.Spec))
		if err != nil {
			return nil, err
		}
		last.Shards = written.Shards
		summary, err := j.commit(ctx, last, 1)
		return &schemas.Training{Summary: summary, Model: cmp.Or(o.Model, sitgModel), Iterations: iterations}, err
	})
}

// weightedFormat is that of the rule files which training writes.
const weightedFormat = "hiero"

func (j *job) planSITG(ctx context.Context, o TrainOptions, m *steps.Model) error {
	a := o.Input.Alignments
	if err := refuseFlags(TrainOptions{Bank: o.Bank, Guide: o.Guide, Input: InputOptions{Alignments: AlignmentOptions{SourceTags: a.SourceTags, TargetTags: a.TargetTags}}}, "goes with --model flat"); err != nil {
		return err
	}
	m.SITG = o.SITG.forTraining()
	_, err := j.addSentences(ctx, o.Input, "")
	return err
}

func (j *job) planFlat(ctx context.Context, o TrainOptions, m *steps.Model) (err error) {
	if m.Guided, err = o.Guide.resolve(); err != nil {
		return err
	}
	if err := refuseFlags(TrainOptions{SITG: o.SITG, Schedule: ScheduleOptions{LexicalIterations: o.Schedule.LexicalIterations}}, "goes with --model sitg"); err != nil {
		return err
	}
	if o.Bank != "" {
		if format := m.Grammar.Format(); format != "" && format != input.FlatFormat {
			return optionErrorf("--bank is for the flat model, and %s has rules", o.Grammar.Path)
		}
		bank := InputOptions{Paths: []string{o.Bank}, Format: alignfmt.Multitrees.Name, Encoding: o.Input.Encoding}
		if err := j.addInput(ctx, bank, input.Options{Kind: input.Alignments, Whole: true}); err != nil || len(o.Input.Paths) == 0 && len(setFlags(o.Input.Alignments)) == 0 {
			return err
		}
	}
	return j.addGuides(ctx, o.Input, *m)
}
