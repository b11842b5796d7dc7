package pipelines

import (
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
)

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
			words := "words"
			if f.Parquet {
				words += ", which in Parquet are strings"
			}
			return optionErrorf("%s has links but no %s; name the sentences with --source and --target, or with --bitext", f.Name, words)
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

// checkNumbering sees that links written without words can find their sentences.
func (j *job) checkNumbering(n output.Numbering) error {
	format, _ := alignfmt.Lookup(j.out.Format)
	switch {
	case format == nil:
	case format.Grouping == alignfmt.ByNumber && n.Backwards:
		return fmt.Errorf("%s tells pairs apart by their numbers, and these do not keep rising; convert one corpus at a time", format.Name)
	case format.Name == input.Pharaoh && n.Gaps && len(j.items[0].File.Pairs.Files()) == 0:
		j.Warn("the pairs' numbers have gaps, so a pair's line in " + j.outPath + " is not always its number")
	}
	return nil
}

// agreeOnBase lets one file's links be written as they are, if their base is
// not known. They cannot be mixed with another's.
func (j *job) agreeOnBase() error {
	err := j.requireBase()
	if j.out.BaseKnown = err == nil; j.hasOneFile() {
		return nil
	}
	return err
}

func (j *job) requireBase() error {
	for f := range j.files {
		if f.Pairs.Base == input.UnknownBase {
			return errUnknownBase(f.Name)
		}
	}
	return nil
}

func errUnknownBase(name string) error {
	return optionErrorf("%s: no link shows the base; %v", name, input.ErrBase)
}
