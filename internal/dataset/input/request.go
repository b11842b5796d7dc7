package input

import (
	"io"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/schemas"
)

// Hints holds the options with which the user describes an input. An empty field is detected from
// the content of each file.
type Hints struct {
	Format, Column, Encoding, Scores string
	Pairs                            PairOptions
	// PermutationBase is "0" or "1" if the user gave --base, and "" otherwise. Pairs.Base holds the
	// same setting for links.
	PermutationBase string
}

// PairOptions says how to turn the records of a file into sentence pairs.
type PairOptions struct {
	// Source, Target, Bitext and Trees name the parallel files, if any.
	Source, Target, Bitext, Trees string
	// TreeSide is the side, "source" or "target", that the trees belong to. It is empty if the
	// pairs have no trees.
	TreeSide string
	// SourceTrees names a file of source trees, for a job that uses trees on both sides.
	SourceTrees string
	// Tags names the parallel files that contain the tags of the source words and of the target
	// words.
	Tags [2]string
	// Base is the index that links give to the first word: 0, 1 or [record.UnknownBase].
	Base           int
	Swap, SureOnly bool
	Keys           alignfmt.Keys
}

// The names that records can be grouped by even if the input has no such column: the label of the
// left-hand side, and the name of the input file.
const (
	ByLHS  = "lhs"
	ByFile = schemas.FileColumn
)

// Wants describes what a job requires of its input.
type Wants struct {
	// Kind, if set, is the kind of record that every file must contain. Prefer is the kind to
	// choose for a file that could be read as more than one kind. IfEmpty is the kind to assume for
	// an input that has no records.
	Kind, Prefer, IfEmpty string
	// KeepUTF8 applies [Hints.Encoding] only to files that are not entirely valid UTF-8.
	KeepUTF8 bool
	// Whole is set if the splits will be read at the [Whole] level of detail.
	Whole bool
	// Weight names a Parquet column that says how many times to count each record. It can also be
	// [CountWeight], which selects the count in the text of each rule.
	Weight string
	// GroupBy lists the parts of each record's [record.Key]. Each is the name of a column, [ByLHS]
	// or [ByFile].
	GroupBy []string

	// Constraints reads the rules of a Tiburon transducer as the rules of a grammar, by making the
	// constraints on variables part of the labels. Notations also accepts a grammar in Kuhn's
	// notation, or a flat model.
	Constraints, Notations bool
	// Unlinked accepts a bitext, for a job that needs no links. Sentences reads each line as a
	// source sentence. Parsed is set if the pairs will be parsed. That takes milliseconds for each
	// pair, so the splits are made much smaller.
	Unlinked, Sentences, Parsed bool
	// Lexicons also reads the lexicon of an LCFRS, which is the file of lexical productions stored
	// next to the grammar.
	Lexicons bool
}

// Surroundings holds the resources that listing and planning use from the calling process.
type Surroundings struct {
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// TempDir is the folder for temporary copies of input that cannot be read in place.
	TempDir string
	Warn    func(string)
	// SampledFiles is the maximum number of files that [Listing.Sample] inspects. Zero means
	// [DefaultSampledFiles].
	SampledFiles int
}
