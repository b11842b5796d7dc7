package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/alignfmt"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/sitg"
	"github.com/rulefold/rulefold/internal/weighted"
)

// GrammarOptions name a weighted grammar to parse with.
type GrammarOptions struct {
	// Path is a rule file in any format, with <eps> for an empty side.
	Path string `flag:"grammar"`
	// Score picks among a rule's scores, by its name or its place from 1.
	Score string
	// Scores is the scale of that score. By default a lone one is a probability.
	Scores string
	// Starts are the labels that a tree may have at its root. The default is the first
	// rule's left-hand side.
	Starts []string `flag:"start"`
}

// SITGOptions say which trees of a stochastic ITG are searched. All are optional.
type SITGOptions struct {
	// Search is "enlarged", the default, or "original".
	Search string
	// Beam and MaxExact are as in an [itg.Parser]. Training is slower than aligning, so
	// if neither is set it has [TrainingBeam] and [TrainingMaxExact].
	Beam     int
	MaxExact int `flag:"max-exact"`
}

// The search of training, unless the options say otherwise.
const (
	TrainingBeam     = 4
	TrainingMaxExact = 8
)

func (o SITGOptions) check() error {
	if min(o.Beam, o.MaxExact) < 0 || o.Beam > itg.MaxLength*itg.MaxLength {
		return optionErrorf("--beam is from 1 to %d, and --max-exact cannot be negative", itg.MaxLength*itg.MaxLength)
	}
	return checkChoice("--search", o.Search, "enlarged", "original")
}

func (o SITGOptions) forAligning() sitg.Options {
	return sitg.Options{Original: o.Search == "original", Beam: o.Beam, MaxExact: o.MaxExact}
}

func (o SITGOptions) forTraining() sitg.Options {
	if o.Beam == 0 {
		o.Beam, o.MaxExact = TrainingBeam, cmp.Or(o.MaxExact, TrainingMaxExact)
	}
	return o.forAligning()
}

// addGrammar plans the grammar, if there is one. It is no part of the job's items, but
// is among the files that the job depends on and must not replace. If guided is set, it
// may be one that only the guided parser reads.
func (j *job) addGrammar(ctx context.Context, o GrammarOptions, guided bool) (g weighted.Grammar, err error) {
	if o.Path == "" {
		return g, refuseFlags(o, "goes with --grammar")
	}
	if err := cmp.Or(checkChoice("--scores", o.Scores, "probability", "cost", "log"), j.checkVisible(o.Path)); err != nil {
		return g, err
	}
	options := input.Options{Kind: input.Rules, Scores: o.Scores, Whole: true, Notations: guided, Stdin: j.Stdin, TempDir: j.temp, Warn: j.Warn}
	if j.grammar, err = input.Plan(ctx, []string{o.Path}, options); err != nil {
		return g, err
	}
	for _, item := range j.grammar {
		if item.File.Format == input.PermutationFormat {
			return g, fmt.Errorf("%s holds bare permutations, and a grammar needs labels and words", item.File.Name)
		}
		if format, first := item.File.Format, &j.grammar[0].File; format != first.Format && (input.IsNotation(format) || input.IsNotation(first.Format)) {
			return g, fmt.Errorf("%s and %s are no parts of one grammar", first.Name, item.File.Name)
		}
		if item.Start == 0 {
			j.provenance.Inputs = append(j.provenance.Inputs, item.File.Sources...)
		}
	}
	switch g = (weighted.Grammar{Items: j.grammar, Score: o.Score, Starts: o.Starts}); g.Format() {
	case input.FlatFormat:
		o.Path = ""
		err = refuseFlags(o, "does not apply to a flat model")
	case input.KuhnFormat:
		err = refuseFlags(GrammarOptions{Score: o.Score, Scores: o.Scores}, "does not apply to Kuhn's notation, which has one probability")
	}
	return g, err
}

// addSentences plans pairs that need no links, and returns the first item that has gold
// ones. A file of those is read as alignments are, with the last input for its sentences.
func (j *job) addSentences(ctx context.Context, o InputOptions, gold string) (firstGold int, err error) {
	options := input.Options{Kind: input.Alignments, Whole: true, Parsed: true}
	a := &o.Alignments
	if len(o.Paths) == 0 && a.Bitext != "" {
		o.Paths, a.Bitext = []string{a.Bitext}, ""
	}
	scored := InputOptions{Paths: []string{gold}, Encoding: o.Encoding, Alignments: *a}
	switch last := len(o.Paths) - 1; {
	case gold == "" && last < 0 && a.Source != "":
		o.Paths, options.Format, a.Source = []string{a.Source}, alignfmt.Sentences.Name, ""
	case gold == "" || last < 0:
	case o.Paths[last] == gold:
		scored.Format, scored.Column = o.Format, o.Column
		o.Paths, o.Alignments = o.Paths[:last], AlignmentOptions{}
	case a.Source+a.Target+a.Bitext != "":
		return 0, optionErrorf("--gold goes with the last input, or else with --source and --target, and here are both")
	default:
		scored.Alignments.Bitext = o.Paths[last]
		o.Paths, o.Alignments = o.Paths[:last], AlignmentOptions{}
	}
	if gold == "" || len(o.Paths) > 0 {
		unlinked := options
		unlinked.Unlinked = true
		if err := j.addInput(ctx, o, unlinked); err != nil {
			return 0, err
		}
	}
	if firstGold = len(j.items); gold != "" {
		if err := j.addInput(ctx, scored, options); err != nil {
			return 0, err
		}
	}
	return firstGold, j.requireWords()
}

// requireWords returns an error unless every file has both sentences.
func (j *job) requireWords() error {
	for f := range j.files {
		switch {
		case !f.HasSource && !f.HasTarget && f.Size > 0:
			return optionErrorf("%s has links but no words, which in Parquet are strings; name the sentences with --source and --target, or with --bitext", f.Name)
		case f.HasSource != f.HasTarget:
			return optionErrorf("%s has the words of one side only; name the other's with --source or --target", f.Name)
		}
	}
	return nil
}

// checkStdin is checkStdinOnce for a job's input and its other files.
func (o InputOptions) checkStdin(others ...string) error {
	a := o.Alignments
	return checkStdinOnce(slices.Concat(o.Paths, others, []string{a.Source, a.Target, a.Bitext, a.Trees, a.SourceTrees, a.SourceTags, a.TargetTags}))
}
