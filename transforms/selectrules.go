package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/decoding"
	"github.com/rulefold/rulefold/internal/kernel/trim"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// This file is the first half of [Decode]. Every split of the grammar saves the rules that the
// sentences can use. One step then checks the grammar as a whole, matches its features with the
// weights, and saves what the workers need in order to load it.

func init() {
	run.Register[*selectStep]()
	run.RegisterProducer[*decoderSetter]()
}

// selectRules adds those steps, and returns the signal that they have ended.
func selectRules(s beam.Scope, f flow, c *decoderConfig, needsUTF8 bool) (beam.PCollection, error) {
	setter := &decoderSetter{Config: c}
	if f.needWhole(); f.source != nil && !f.Derived {
		setter.Grammar, f.need.UTF8 = &f.source.planned, f.need.UTF8 || needsUTF8
	}
	setter.Selected = apply(s, &f, "SelectRules", &selectStep{c}).Ref()
	setter.Flow = f.lineage
	w := f.job.work
	return run.Produce(s, w, "SetUp", setter, run.Gather(s, w, w.Stages()[f.job.checkpointed:]...)), f.requireLabelsAndWords()
}

func (c *decoderConfig) slot() run.Slot {
	return run.Slot{TempDir: c.Sentences.TempDir, Name: fmt.Sprint("decoder-", c.Sentences.Source)}
}

func (c *decoderConfig) setupPath() string { return store.Join(c.slot().TempDir, c.slot().Name) }

// A selected describes the selection of one work item. Path is empty if no rule was selected.
type selected struct {
	Path   string
	Survey decoding.Survey
}

type selectStep struct{ Config *decoderConfig }

// wanted is what a worker needs in order to select rules.
type wanted struct {
	sentences *scfg.SentenceIndex
	names     map[string]bool
}

func (c *decoderConfig) loadWanted(ctx context.Context) (w wanted, _ error) {
	source, err := c.Sentences.load(ctx)
	if err != nil {
		return w, err
	}
	weights, err := c.readWeights(ctx)
	if err != nil {
		return w, err
	}
	w = wanted{trim.NewSentenceIndex(), weights.Sought(slices.Concat(c.Starts, c.PassLabels))}
	return w, (&input.TextFile{Rows: *source.first()}).EachSentence(ctx, w.sentences.Add)
}

func (step *selectStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, run.Nothing]) (selected, error) {
	w, err := run.Shared(step.Config.slot(), "wanted", func() (wanted, error) { return step.Config.loadWanted(ctx) })
	if err != nil {
		return selected{}, err
	}
	selector := decoding.NewSelector(w.sentences, w.names)
	if err := record.Each(ctx, &t.Account, t.Batches, selector.Add); err != nil || selector.Survey.Selected == 0 {
		return selected{Survey: selector.Survey}, err
	}
	encoded, err := run.Encode(&selector.Selection)
	if err != nil {
		return selected{}, err
	}
	path, err := saveTemp(ctx, &t.Work, "rules", encoded)
	return selected{path, selector.Survey}, err
}

// A decoderSetup is what is known once the whole grammar has been read.
type decoderSetup struct {
	decoding.Weighing
	// Selections lists the files of the Usable rules, in order.
	Selections []string
	Usable     int64
	Starts     []string
	Grammar    []schemas.Input
}

// A decoderSetter saves the decoderSetup. Grammar is the source of the rules, or nil if the pipeline
// made them.
type decoderSetter struct {
	Config   *decoderConfig
	Flow     lineage
	Grammar  *planned
	Selected run.Ref[selected]
}

func (p *decoderSetter) Produce(ctx context.Context, gathered *run.Gathered, emit func(run.Signal) error) error {
	results, _, err := gathered.Check()
	if err != nil {
		return err
	}
	var setup decoderSetup
	var survey decoding.Survey
	for _, s := range p.Selected.Values(results) {
		if survey.Merge(s.Survey); s.Path != "" {
			setup.Selections = append(setup.Selections, s.Path)
		}
	}
	name := "the grammar"
	if p.Grammar != nil {
		if setup.Grammar, err = p.checkFiles(ctx, results); err != nil {
			return err
		}
		name = setup.Grammar[0].File
	}
	// Any rejected rule of a file has been reported by now, so no step may have rejected anything.
	if err := cmp.Or(checkRefusals(results, []string{string(p.Selected)}, nil), p.Config.settle(ctx, &setup, &survey, name)); err != nil {
		return err
	}
	if err := run.Save(ctx, p.Config.setupPath(), &setup); err != nil {
		return err
	}
	return emit(nil)
}

// checkFiles describes the grammar's files, and returns an error if any rule was rejected.
func (p *decoderSetter) checkFiles(ctx context.Context, results run.Results) ([]schemas.Input, error) {
	source, err := p.Grammar.load(ctx)
	if err != nil {
		return nil, err
	}
	accounts, err := input.NewAccounts(source.splits, results.Receipts(p.Flow.Reading.Steps...), results.Receipts(p.Flow.Later...)...)
	if err != nil {
		return nil, err
	}
	return accounts.Summary().Inputs, accounts.RequireEveryRule()
}

// settle checks the options and the weights against the named grammar, and completes setup.
func (c *decoderConfig) settle(ctx context.Context, setup *decoderSetup, survey *decoding.Survey, name string) error {
	if survey.FirstLabel == "" {
		return fmt.Errorf("%s has no rules", name)
	}
	if _, err := c.readReferences(ctx); err != nil {
		return err
	}
	weights, err := c.readWeights(ctx)
	if err != nil {
		return err
	}
	weighing, err := weights.Weigh(survey, c.Model != nil)
	if err != nil {
		return err
	}
	setup.Weighing, setup.Usable, setup.Starts = *weighing, survey.Selected, c.Starts
	if c.NoGlue && len(c.Starts) == 0 {
		setup.Starts = []string{survey.FirstLabel}
	}
	for _, label := range c.Starts {
		if !survey.Labels[label] {
			return fmt.Errorf("%s has no rule for --start %s", name, label)
		}
	}
	for _, label := range c.PassLabels {
		if !survey.Labels[label] {
			setup.Warnings = append(setup.Warnings, fmt.Sprintf("%s has no rule for --pass-label %s", name, label))
		}
	}
	if survey.NoSource > 0 {
		setup.Warnings = append(setup.Warnings, fmt.Sprintf("%s: a rule with an empty source side is never used (affects %s)", name, wording.Counted(survey.NoSource, "rule")))
	}
	return nil
}
