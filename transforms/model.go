package transforms

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/guided"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// The kinds of [Model].
const (
	// SITGModel is a stochastic inversion transduction grammar (Gascó, Sánchez and Benedí 2010), for [Align].
	SITGModel = "sitg"
	// FlatModel is the head-and-sisters model of Kuhn (2005), or a grammar for his parser, for [Parse].
	FlatModel = "flat"
)

// ModelOptions say what to parse pairs with.
type ModelOptions struct {
	// Kind is [SITGModel] or [FlatModel]. The default is the first, unless there is a Bank, or a Grammar
	// that only the second can have.
	Kind string
	// Grammar is the one to use or to re-estimate. Without a Path, the model has to be trained.
	Grammar GrammarOptions
	// SITG is for the first kind, and Guide for the second.
	SITG  SITGOptions
	Guide GuideOptions
	// Gold is a file of alignments to score a SITG against, parallel to the last input. The
	// input's options for links are about this file.
	Gold string
	// Bank has multitrees to train a flat model on. With it, the input may be left out.
	Bank string
}

// A Model is a weighted grammar. Each worker holds all of it in memory.
type Model struct {
	job     *Job
	options ModelOptions
	config  modelConfig
	// trained is the flow of the last iteration, and read its summary.
	read       schemas.Summary
	trained    flow
	iterations []schemas.Iteration
}

// OpenModel opens a model, and the pairs that it is to parse or to learn from. For a SITG those are a
// bitext, which may be the input's parallel files alone. For the other kind they are alignments with their words.
func (j *Job) OpenModel(ctx context.Context, in Input, o ModelOptions) (*Model, *Source, error) {
	a := in.Alignments
	guide, err := o.Guide.resolve()
	if err := cmp.Or(
		err, o.SITG.check(), usage.Choice("--model", o.Kind, SITGModel, FlatModel),
		usage.StdinOnce(append([]string{o.Grammar.Path, o.Gold, o.Bank, a.Source, a.Target, a.Bitext, a.Trees, a.SourceTrees, a.SourceTags, a.TargetTags}, in.Paths...)...),
	); err != nil {
		return nil, nil, err
	}
	m := &Model{job: j}
	if err := m.openGrammar(ctx, o.Grammar, in.Encoding, o.Kind != SITGModel); err != nil {
		return nil, nil, err
	}
	format := m.config.Grammar.Format
	if o.Kind == "" && (o.Bank != "" || record.IsNotation(format)) {
		o.Kind = FlatModel
	}
	o.Kind = cmp.Or(o.Kind, SITGModel)
	source := j.newSource()
	if m.options = o; o.Kind == SITGModel {
		flatOnly := struct {
			Bank  string
			Guide GuideOptions
			Tags  AlignmentOptions
		}{o.Bank, o.Guide, AlignmentOptions{SourceTags: a.SourceTags, TargetTags: a.TargetTags}}
		if err := usage.Refuse(flatOnly, "goes with --model flat"); err != nil {
			return nil, nil, err
		}
		return m, source, source.addSentences(ctx, in, o.Gold)
	}
	if err := usage.Refuse(o.SITG, "goes with --model sitg"); err != nil {
		return nil, nil, err
	}
	m.config.Guided = guide
	return m, source, source.addGuides(ctx, in, o, format)
}

// Kind returns [SITGModel] or [FlatModel].
func (m *Model) Kind() string { return m.options.Kind }

// openGrammar plans the grammar, if there is one. If guided is set, it may be one that only the guided
// parser reads. It has the input's encoding, unless it is UTF-8, as those are that rulefold has made from that input.
func (m *Model) openGrammar(ctx context.Context, o GrammarOptions, encoding string, guided bool) error {
	if o.Path == "" {
		return usage.Refuse(o, "goes with --grammar")
	}
	if err := usage.Choice("--scores", o.Scores, "probability", "cost", "log"); err != nil {
		return err
	}
	said := input.Hints{Scores: o.Scores, Encoding: encoding, KeepUTF8: true}
	splits, err := m.job.plan(ctx, []string{o.Path}, said, input.Wants{Kind: record.Rules, Whole: true, Constraints: true, Notations: guided})
	if err != nil {
		return err
	}
	first := splits[0].File
	for f := range input.Files(splits) {
		if f.Format == record.PermutationFormat {
			return fmt.Errorf("%s holds bare permutations, and a grammar needs labels and words", f.Name)
		}
		if f.Format != first.Format && (record.IsNotation(f.Format) || record.IsNotation(first.Format)) {
			return fmt.Errorf("%s and %s are no parts of one grammar", first.Name, f.Name)
		}
	}
	m.config.Splits = splits
	m.config.Grammar = weighted.Grammar{File: first.Name, Format: first.Format, Scaled: o.Scores != "", Score: o.Score, Starts: o.Starts}
	switch o.Path = ""; first.Format {
	case record.FlatFormat:
		return usage.Refuse(o, "does not apply to a flat model")
	case record.KuhnFormat:
		return usage.Refuse(GrammarOptions{Score: o.Score, Scores: o.Scores}, "does not apply to Kuhn's notation, which has one probability")
	}
	return nil
}

// A modelConfig says where workers find a model.
type modelConfig struct {
	// Grammar is the user's, if there is one, and Counts re-estimate it.
	Grammar weighted.Grammar
	Splits  input.Grammar
	Counts  []shuffle.Segment
	// The model is a SITG, unless it has options for Guided parsing.
	SITG   sitg.Options
	Guided *earley.Options
}

// A modelUser is a step that needs a model. It loads that for its first task.
type modelUser struct {
	Model    modelConfig
	once     sync.Once
	loaded   weighted.Model
	warnings []string
	err      error
}

// model returns the model. The first task of a step reports the warnings.
func (u *modelUser) model(ctx context.Context, t *run.Work) (weighted.Model, error) {
	u.once.Do(func() {
		m := u.Model
		if len(m.Splits) > 0 {
			m.Grammar.Source = m.Splits
		}
		var counts record.Groups
		if len(m.Counts) > 0 {
			counts = shuffle.NewReader(ctx, m.Counts)
		}
		if m.Guided != nil {
			u.loaded, u.warnings, u.err = guided.Load(ctx, m.Grammar, counts, *m.Guided)
		} else {
			u.loaded, u.warnings, u.err = sitg.Load(ctx, m.Grammar, counts, m.SITG)
		}
	})
	if t.Split == 0 && len(u.Model.Counts) == 0 {
		t.Warnings = u.warnings
	}
	return u.loaded, u.err
}
