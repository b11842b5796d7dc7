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

// An Input names the files to read, and says how to read them. Only Paths is required.
type Input struct {
	// Paths lists files, folders or globs. "-" means standard input. Any path in this package may
	// be in Cloud Storage, written as gs://BUCKET/NAME.
	Paths []string `flag:"-"`
	// Format names the format of the files, such as "moses" or "pharaoh". It takes the same values
	// as the command's --format flag. By default it is detected from the content. For a Parquet
	// file, it is the format of the lines in a text column.
	Format string
	// Column names the column to read from Parquet or a spreadsheet. The column must contain lists
	// of integers or lines of text. The default is "permutation" or, failing that, "links".
	Column string
	// Encoding is the character encoding to convert the text from, such as "latin1". By default the
	// bytes are not converted.
	Encoding string
	// Scores is the scale of the rules' scores: "probability", "cost" or "log". The default is the
	// usual scale of the format.
	Scores string
	// Rejects is the file in which to save every rejected record. The default is the path of the
	// job's first output followed by ".rejects". The default file is written only if the job has an
	// output and rejects a record.
	Rejects string `flag:"-"`

	// Alignments contains the options for word alignments. Setting any of them except Base declares
	// that the input contains alignments.
	Alignments AlignmentOptions
	// TempDir is used only by [ReadRules] and [ReadPairs], which have no job to provide a temporary
	// folder. Files that workers cannot read in parallel are copied there. The caller must delete
	// the folder after the pipeline has run.
	TempDir string `flag:"-"`
}

// AlignmentOptions say how to read word alignments. All the fields are optional. Several of them
// name parallel files, which are read side by side with the input: the nth record of each belongs
// to the nth sentence pair.
type AlignmentOptions struct {
	// Source and Target are parallel files of sentences. Bitext replaces both with one parallel
	// file whose lines are "source ||| target".
	Source, Target, Bitext string
	// Trees is a parallel file of parse trees in Penn format. TreeSide is the side that they
	// describe: "target" (the default) or "source". If that side's sentences are not given, they
	// are taken from the leaves of the trees.
	Trees    string
	TreeSide string `flag:"tree-side"`
	// SourceTrees is a parallel file of trees for the source side. Use it together with Trees in a
	// job that accepts trees on both sides, such as aligning.
	SourceTrees string `flag:"source-trees"`
	// SourceTags and TargetTags are parallel files with a tag for each word. Only a [FlatModel]
	// uses them.
	SourceTags string `flag:"source-tags"`
	TargetTags string `flag:"target-tags"`
	// Links is "all" (the default), or "sure" to ignore the links that are marked as only possible.
	Links string
	// Base is "0" or "1": the index of the first word in the links. By default it is detected from
	// the links. You need to set it only if the links do not reveal it and the job depends on it.
	//
	// Base also gives the first position of permutations. By default they are read as counting from
	// 1, unless all the sampled permutations count from 0.
	Base string
	// Swap means that each link has its target index first.
	Swap bool
	// Keys names the source, the target and the links, in that order. They are keys in JSON Lines,
	// or columns in Parquet or a spreadsheet. The third name is optional. By default the usual
	// names are tried.
	Keys []string
}

// resolve checks the options, without opening any file, and converts them to hints for reading. It
// updates wants if the options imply a kind of record.
func (o Input) resolve(wants *input.Wants) (said input.Hints, _ error) {
	a := o.Alignments
	if o.Format == alignfmt.Bitext.Name && !wants.Unlinked {
		return said, usage.Errorf("a bitext has no links; run align first to find them")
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
		return said, usage.Errorf("--source-trees can be combined with --trees only in a job that parses, and --trees must then be the target's trees")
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
		return said, usage.Errorf("--keys takes two or three names: SOURCE,TARGET or SOURCE,TARGET,LINKS")
	case a.Bitext != "" && a.Source+a.Target != "":
		return said, usage.Errorf("--bitext cannot be combined with --source or --target")
	case wants.Kind == record.Alignments && cmp.Or(input.KindOf(o.Format), wants.Kind) != wants.Kind:
		return said, usage.Errorf("%s is a format of %s, but word alignments are expected here", o.Format, input.KindOf(o.Format))
	}
	return said, nil
}
