package transforms

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/guided"
	"github.com/rulefold/rulefold/internal/kernel/hmm"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/usage"
)

// These are the kinds of [Model], for [ModelOptions.Kind].
const (
	// SITGModel is a stochastic inversion transduction grammar, or SITG (Gascó, Sánchez and Benedí
	// 2010). [Align] uses it.
	SITGModel = "sitg"
	// HMMModel is a pair of hidden Markov models, one for each direction, that are trained to agree
	// (Liang, Taskar and Klein 2006). It is trained and stored like a SITGModel, but [Align] does not
	// limit its links to those that an ITG can derive.
	HMMModel = "hmm"
	// FlatModel is the head-and-sisters model of Kuhn (2005), or any other grammar for Kuhn's
	// parser. [Parse] uses it.
	FlatModel = "flat"
)

// ModelOptions are the options of [Job.OpenModel].
type ModelOptions struct {
	// Kind is [SITGModel], [HMMModel] or [FlatModel]. The default is SITGModel, unless Bank is set or
	// the Grammar is in a format that only a FlatModel can use.
	Kind string
	// Grammar is the grammar to use, or to re-estimate with [Train]. If its Path is empty, the
	// model must be trained before it is used.
	Grammar GrammarOptions
	// SITG applies only to a SITGModel, and Guide only to a FlatModel.
	SITG  SITGOptions
	Guide GuideOptions
	// Symmetrize applies only to an HMMModel. It says how [Align] combines the links of the two
	// directions: "intersect", "union" or "grow-diag-final-and" (the default).
	Symmetrize string
	// Gold is a file of reference alignments against which [Align] scores its links. It must be
	// parallel to the last path of the input. The input's options for links, such as Base and Swap,
	// apply to this file.
	Gold string
	// Bank is a treebank of multitrees on which to train a flat model. If it is set, the input is
	// optional.
	Bank string
}

func (o ModelOptions) checkHMM() error {
	if o.Kind != HMMModel {
		return usage.Refuse(struct{ Symmetrize string }{o.Symmetrize}, "requires --model hmm")
	}
	return cmp.Or(usage.Refuse(o.SITG, "requires --model sitg"), usage.Choice("--symmetrize", o.Symmetrize, hmm.Intersect, hmm.Union, hmm.GrowDiagFinalAnd))
}

// A Model is a weighted grammar for [Align], [Parse] or [Train]. Each worker process loads one copy
// of the whole grammar into memory.
type Model struct {
	job     *Job
	options ModelOptions
	config  modelConfig
	// trained is the last iteration of training, or nil if the model was not trained.
	trained *iteration
}

// OpenModel opens a model, and the sentence pairs that it will parse or learn from. Use it instead
// of [Job.Open] for those pairs.
//
// For a [SITGModel] or an [HMMModel], the input is a bitext and needs no links. Its Paths may be
// empty if its parallel files name the sentences. For a [FlatModel], the input must contain word
// alignments and both sentences.
func (j *Job) OpenModel(ctx context.Context, in Input, o ModelOptions) (*Model, *Source, error) {
	a := in.Alignments
	guide, err := o.Guide.resolve()
	if err := cmp.Or(
		err, o.SITG.check(), usage.Choice("--model", o.Kind, SITGModel, HMMModel, FlatModel), o.checkHMM(),
		usage.StdinOnce(append([]string{o.Grammar.Path, o.Gold, o.Bank, a.Source, a.Target, a.Bitext, a.Trees, a.SourceTrees, a.SourceTags, a.TargetTags}, in.Paths...)...),
	); err != nil {
		return nil, nil, err
	}
	m := &Model{job: j}
	m.config.Slot = run.Slot{TempDir: j.TempDir(), Name: fmt.Sprint("model-", len(j.sources))}
	if err := m.openGrammar(ctx, o.Grammar, in.Encoding, o.Kind == "" || o.Kind == FlatModel); err != nil {
		return nil, nil, err
	}
	format := m.config.Grammar.Format
	if o.Kind == "" && (o.Bank != "" || record.IsNotation(format)) {
		o.Kind = FlatModel
	}
	if o.Kind == "" && o.Grammar.Path == "" && len(in.Paths) > 0 && cmp.Or(a.Source, a.Bitext) != "" {
		j.warnf("training a SITG, which ignores the input's links; to train a model for parse, add --model flat")
	}
	o.Kind = cmp.Or(o.Kind, SITGModel)
	source := j.newSource()
	if m.options = o; o.Kind != FlatModel {
		flatOnly := struct {
			Bank  string
			Guide GuideOptions
			Tags  AlignmentOptions
		}{o.Bank, o.Guide, AlignmentOptions{SourceTags: a.SourceTags, TargetTags: a.TargetTags}}
		if err := usage.Refuse(flatOnly, "requires --model flat"); err != nil {
			return nil, nil, err
		}
		return m, source, source.addSentences(ctx, in, o.Gold)
	}
	if err := usage.Refuse(o.SITG, "requires --model sitg"); err != nil {
		return nil, nil, err
	}
	m.config.Guided = guide
	return m, source, source.addGuides(ctx, in, o, format)
}

// Kind returns [SITGModel], [HMMModel] or [FlatModel].
func (m *Model) Kind() string { return m.options.Kind }

// openGrammar lists the files of the grammar, if there is one. If guided is set, it also accepts
// the formats that only Kuhn's parser reads. The grammar is converted from the input's encoding
// unless it is valid UTF-8, because a grammar that rulefold made from that input is already in
// UTF-8.
func (m *Model) openGrammar(ctx context.Context, o GrammarOptions, encoding string, guided bool) error {
	if o.Path == "" {
		return usage.Refuse(o, "requires --grammar")
	}
	if err := usage.Choice("--scores", o.Scores, "probability", "cost", "log"); err != nil {
		return err
	}
	said := input.Hints{Scores: o.Scores, Encoding: encoding}
	source := m.job.newSource()
	if err := source.list(ctx, []string{o.Path}, said, input.Wants{Kind: record.Rules, Whole: true, Constraints: true, Notations: guided, KeepUTF8: true}); err != nil {
		return err
	}
	first := source.first()
	for f := range source.files {
		if f.Format == record.PermutationFormat {
			return errOnlyPermutations(f.Name)
		}
		if f.Format != first.Format && (record.IsNotation(f.Format) || record.IsNotation(first.Format)) {
			return fmt.Errorf("%s and %s cannot be parts of one grammar, because their formats differ", first.Name, f.Name)
		}
	}
	m.config.Source = &source.planned
	m.config.Grammar = weighted.Grammar{File: first.Name, Format: first.Format, Scaled: o.Scores != "", Score: o.Score, Starts: o.Starts}
	switch o.Path = ""; first.Format {
	case record.FlatFormat:
		return usage.Refuse(o, "does not apply to a flat model")
	case record.KuhnFormat:
		return usage.Refuse(GrammarOptions{Score: o.Score, Scores: o.Scores}, "does not apply to Kuhn's notation, in which a rule has only one probability")
	}
	return nil
}

func errOnlyPermutations(file string) error {
	return fmt.Errorf("%s contains only permutations, but a grammar needs labels and words", file)
}

// A modelConfig tells a worker how to load a model.
type modelConfig struct {
	Slot run.Slot
	// Grammar describes the user's grammar, and is used only if Source is set. If Checkpoint is
	// set, the grammar's weights are re-estimated from the checkpoint's counts.
	Grammar    weighted.Grammar
	Source     *planned
	Checkpoint string
	// The model is a SITG if Guided is nil, and a model for Kuhn's parser otherwise.
	SITG   sitg.Options
	Guided *earley.Options
}

type loadedModel struct {
	weighted.Model
	warnings []string
}

// load returns the model, which is read once in each process. Only the step's first task reports
// the warnings from reading it.
func (m modelConfig) load(ctx context.Context, t *run.Work) (weighted.Model, error) {
	version, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	loaded, err := run.Shared(m.Slot, string(version), func() (loadedModel, error) { return m.read(ctx) })
	if t.Split == 0 && m.Checkpoint == "" {
		t.Warnings = loaded.warnings
	}
	return loaded.Model, err
}

func (m modelConfig) read(ctx context.Context) (loaded loadedModel, err error) {
	progress.Enter(ctx, progress.Loading)
	if m.Source != nil {
		source, err := m.Source.load(ctx)
		if err != nil {
			return loaded, err
		}
		m.Grammar.Source = input.Grammar(source.splits)
	}
	var counts record.Groups
	if m.Checkpoint != "" {
		c, err := run.Load[*checkpoint](ctx, m.Checkpoint)
		if err != nil {
			return loaded, err
		}
		if len(c.Counts.Segments) > 0 {
			counts = shuffle.NewReader(ctx, c.Counts.Segments, nil)
		}
	}
	if m.Guided != nil {
		loaded.Model, loaded.warnings, err = guided.Load(ctx, m.Grammar, counts, *m.Guided)
	} else {
		loaded.Model, loaded.warnings, err = sitg.Load(ctx, m.Grammar, counts, m.SITG)
	}
	return loaded, err
}
