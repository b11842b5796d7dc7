// Package pipelines runs rulefold's jobs. Each takes options, builds a Beam
// pipeline, runs it and returns the result. The command is a thin layer over
// this package, and the options here are its flags.
//
// A job that fails, or whose context is cancelled, leaves no output. If it had
// finished some of its work and could yet succeed, it keeps that for
// [RunOptions.Resume], and otherwise it leaves no temporary files either. Bad
// records are not a failure: the result counts them.
package pipelines

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/treebank"
)

// InputOptions say what to read, and how. Only Paths is required.
type InputOptions struct {
	// Paths are files, folders, globs, or "-" for standard input. Like every other
	// path, they may be in Cloud Storage, as gs://BUCKET/NAME.
	Paths []string `flag:"-"`
	// Format is one of [Formats]. By default it is found from the content. In
	// a Parquet file it applies to a column of text.
	Format string
	// Column is the column of Parquet or of a spreadsheet to read, by default "permutation" or else
	// "links". It holds lists of integers or lines of text.
	Column string
	// Encoding is the one to convert text from. By default bytes are kept.
	Encoding string
	// Scores is the scale of the scores: "probability", "cost" or "log". By
	// default it is the format's.
	Scores string
	// Rejects is the file that keeps every bad record. By default it is the
	// output's name and ".rejects", if there is an output and a bad record.
	Rejects string `flag:"-"`

	// Alignments are options that only those have. Setting any of them says
	// that the input holds alignments.
	Alignments AlignmentOptions
}

// AlignmentOptions say how to read word alignments. All are optional.
type AlignmentOptions struct {
	// Source and Target are files of sentences, parallel to the one file of
	// alignments. Bitext has both, as "source ||| target".
	Source, Target, Bitext string
	// Trees is a parallel file of Penn trees, and TreeSide is "target", the
	// default, or "source". The trees can stand in for that side's sentences.
	Trees    string
	TreeSide string `flag:"tree-side"`
	// SourceTrees are the source's trees, for a job that can take the target's as well.
	SourceTrees string `flag:"source-trees"`
	// SourceTags and TargetTags are parallel files with a tag for each word, for a flat model.
	SourceTags string `flag:"source-tags"`
	TargetTags string `flag:"target-tags"`
	// Links is "all", the default, or "sure".
	Links string
	// Base is "0" or "1": the index that links give the first word. By default
	// it is found from the links, and is needed only if it matters and they do
	// not show it.
	Base string
	// Swap says that each link has its target index first.
	Swap bool
	// Keys names the source, target and links in JSON Lines, or their columns in
	// Parquet or a spreadsheet. The links may be left out. By default the usual names are tried.
	Keys []string
}

// SearchOptions say which complexities to find. Both are optional.
type SearchOptions struct {
	// Objectives are "parse", "Mgram-target" or "Mgram-source". The default is
	// those of [strategy.DefaultObjectives].
	Objectives []string `flag:"objective"`
	// MaxWork is the limit of a [strategy.Searcher].
	MaxWork int64 `flag:"max-work"`
}

// An OptionError is a mistake in a job's options, as opposed to its files. Its
// message names options as the command's flags do.
type OptionError struct{ message string }

func (e *OptionError) Error() string { return e.message }

func optionErrorf(format string, args ...any) error {
	return &OptionError{fmt.Sprintf(format, args...)}
}

// Formats returns the names of the formats.
func Formats() []string {
	return slices.Concat(rulefmt.Names(), alignfmt.Names(), []string{alignfmt.Bitext.Name, alignfmt.Multitrees.Name}, lcfrsfmt.Names(), treebank.Names(), []string{input.Parquet})
}

// checkChoice accepts a value that is one of the choices, or is left empty.
func checkChoice(flag, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return optionErrorf("%s %q is not one of %s", flag, value, strings.Join(choices, ", "))
}

func checkStdinOnce(paths []string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return optionErrorf("standard input can be read only once")
	}
	return nil
}

// resolve checks the options, all but the paths, and adds them to the job's own.
func (o InputOptions) resolve(job input.Options) (input.Options, error) {
	a := o.Alignments
	if o.Format == alignfmt.Bitext.Name && !job.Unlinked {
		return job, optionErrorf("a bitext has no links; align finds them")
	}
	if err := cmp.Or(
		checkChoice("--format", o.Format, Formats()...),
		checkChoice("--scores", o.Scores, "probability", "cost", "log"),
		checkChoice("--tree-side", a.TreeSide, input.SourceSide, input.TargetSide),
		checkChoice("--links", a.Links, "all", "sure"),
		checkChoice("--base", a.Base, "0", "1"),
	); err != nil {
		return job, err
	}
	if err := input.CheckEncoding(cmp.Or(o.Encoding, "utf-8")); err != nil {
		return job, optionErrorf("%v", err)
	}
	switch {
	case a.SourceTrees == "":
	case a.Trees == "":
		a.Trees, a.TreeSide, a.SourceTrees = a.SourceTrees, input.SourceSide, ""
	case a.TreeSide == input.SourceSide || !job.Parsed:
		return job, optionErrorf("--source-trees goes with the target's --trees, in a job that parses")
	}
	job.Format, job.Column, job.Encoding, job.Scores = cmp.Or(o.Format, job.Format), o.Column, o.Encoding, o.Scores
	job.Pairs = input.PairOptions{
		Source: a.Source, Target: a.Target, Bitext: a.Bitext, Trees: a.Trees, TreeSide: a.TreeSide, SourceTrees: a.SourceTrees,
		Tags: [2]string{a.SourceTags, a.TargetTags}, Base: input.UnknownBase, Swap: a.Swap, SureOnly: a.Links == "sure",
	}
	if a.Base != "" {
		job.Pairs.Base, _ = strconv.Atoi(a.Base)
	}
	var keys [3]string
	copy(keys[:], a.Keys)
	job.Pairs.Keys = alignfmt.Keys{Source: keys[0], Target: keys[1], Links: keys[2]}
	if job.Pairs != (input.PairOptions{Base: input.UnknownBase}) {
		job.Kind = input.Alignments
	}

	files := slices.Concat(o.Paths, job.Pairs.Files())
	if err := checkStdinOnce(files); err != nil {
		return job, err
	}
	switch {
	case slices.Contains(files, ""):
		return job, optionErrorf("an input's name is empty")
	case len(a.Keys) == 1 || len(a.Keys) > 3:
		return job, optionErrorf("--keys has three names, of the source, the target and the links, or the first two of them")
	case a.Bitext != "" && a.Source+a.Target != "":
		return job, optionErrorf("--bitext takes the place of --source and --target")
	case job.Kind == input.Alignments && cmp.Or(input.KindOf(o.Format), job.Kind) != job.Kind:
		return job, optionErrorf("%s is a format of %s, but word alignments are wanted here", o.Format, input.KindOf(o.Format))
	}
	return job, nil
}

// objectives returns the objectives asked for, each once.
func (o SearchOptions) objectives() ([]strategy.Objective, error) {
	if len(o.Objectives) == 0 {
		return strategy.DefaultObjectives(), nil
	}
	var objectives []strategy.Objective
	for _, name := range o.Objectives {
		objective, err := strategy.ParseObjective(name)
		if err != nil {
			return nil, optionErrorf("%v", err)
		}
		if !slices.Contains(objectives, objective) {
			objectives = append(objectives, objective)
		}
	}
	return objectives, nil
}
