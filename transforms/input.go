package transforms

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// An Input says what to read, and how. Only Paths is required.
type Input struct {
	// Paths are files, folders, globs, or "-" for standard input. Like every other
	// path, they may be in Cloud Storage, as gs://BUCKET/NAME.
	Paths []string `flag:"-"`
	// Format is one that the command lists. By default it is found from the content. In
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

	// Alignments are options that only those have. Setting any of them but Base says
	// that the input holds alignments.
	Alignments AlignmentOptions
	// TempDir is for [ReadRules] and [ReadPairs], which have no job's folder. It takes a copy of any file
	// that workers cannot share out in place. It is the caller's to delete, once the pipeline has run.
	TempDir string `flag:"-"`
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
	// not show it. It is also the first position of permutations, which is
	// 0 by default only if those that are sampled all count from there.
	Base string
	// Swap says that each link has its target index first.
	Swap bool
	// Keys names the source, target and links in JSON Lines, or their columns in
	// Parquet or a spreadsheet. The links may be left out. By default the usual names are tried.
	Keys []string
}

// resolve checks the options, all but the paths, and returns what they say of the files. Some imply the kind that is wanted.
func (o Input) resolve(wants *input.Wants) (said input.Hints, _ error) {
	a := o.Alignments
	if o.Format == alignfmt.Bitext.Name && !wants.Unlinked {
		return said, usage.Errorf("a bitext has no links; align finds them")
	}
	if err := cmp.Or(
		usage.Choice("--format", o.Format, input.Formats()...),
		usage.Choice("--scores", o.Scores, "probability", "cost", "log"),
		usage.Choice("--tree-side", a.TreeSide, record.SourceSide, record.TargetSide),
		usage.Choice("--links", a.Links, "all", "sure"),
		usage.Choice("--base", a.Base, "0", "1"),
	); err != nil {
		return said, err
	}
	if _, err := input.LookupEncoding(cmp.Or(o.Encoding, "utf-8")); err != nil {
		return said, usage.Errorf("%v", err)
	}
	switch {
	case a.SourceTrees == "":
	case a.Trees == "":
		a.Trees, a.TreeSide, a.SourceTrees = a.SourceTrees, record.SourceSide, ""
	case a.TreeSide == record.SourceSide || !wants.Parsed:
		return said, usage.Errorf("--source-trees goes with the target's --trees, in a job that parses")
	}
	said = input.Hints{Format: o.Format, Column: o.Column, Encoding: o.Encoding, Scores: o.Scores, PermutationBase: a.Base}
	said.Pairs = input.PairOptions{
		Source: a.Source, Target: a.Target, Bitext: a.Bitext, Trees: a.Trees, TreeSide: a.TreeSide, SourceTrees: a.SourceTrees,
		Tags: [2]string{a.SourceTags, a.TargetTags}, Base: record.UnknownBase, Swap: a.Swap, SureOnly: a.Links == "sure",
	}
	if a.Base != "" {
		said.Pairs.Base, _ = strconv.Atoi(a.Base)
	}
	var keys [3]string
	copy(keys[:], a.Keys)
	said.Pairs.Keys = alignfmt.Keys{Source: keys[0], Target: keys[1], Links: keys[2]}
	if said.Pairs != (input.PairOptions{Base: said.Pairs.Base}) {
		wants.Kind = record.Alignments
	} else if a.Base != "" {
		wants.IfEmpty = cmp.Or(wants.IfEmpty, record.Alignments)
	}

	files := slices.Concat(o.Paths, said.Pairs.Files())
	if err := usage.StdinOnce(files...); err != nil {
		return said, err
	}
	switch {
	case slices.Contains(files, ""):
		return said, usage.Errorf("an input's name is empty")
	case len(a.Keys) == 1 || len(a.Keys) > 3:
		return said, usage.Errorf("--keys has three names, of the source, the target and the links, or the first two of them")
	case a.Bitext != "" && a.Source+a.Target != "":
		return said, usage.Errorf("--bitext takes the place of --source and --target")
	case wants.Kind == record.Alignments && cmp.Or(input.KindOf(o.Format), wants.Kind) != wants.Kind:
		return said, usage.Errorf("%s is a format of %s, but word alignments are wanted here", o.Format, input.KindOf(o.Format))
	}
	return said, nil
}
