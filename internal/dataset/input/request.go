package input

import (
	"io"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/schemas"
)

// Hints are what the user has said of an input. What is left empty is found from the content.
type Hints struct {
	Format, Column, Encoding, Scores string
	// KeepUTF8 has Encoding apply only to a file that is not valid UTF-8 throughout.
	KeepUTF8 bool
	Pairs    PairOptions
	// PermutationBase is "0" or "1" if the user has given a base, which Pairs then has too.
	PermutationBase string
}

// PairOptions say how to make sentence pairs of a file's records.
type PairOptions struct {
	// Source, Target, Bitext and Trees name the parallel files, if any.
	Source, Target, Bitext, Trees string
	// TreeSide is set if the pairs have trees.
	TreeSide string
	// SourceTrees names a second file of trees, for a job that takes both sides'.
	SourceTrees string
	// Tags name the parallel files of each side's tags.
	Tags [2]string
	// Base is the index of the first word, or UnknownBase.
	Base           int
	Swap, SureOnly bool
	Keys           alignfmt.Keys
}

// What records can be grouped by, besides their columns.
const (
	ByLHS  = "lhs"
	ByFile = schemas.FileColumn
)

// Wants are what a job asks of its input.
type Wants struct {
	// Kind, if set, is the kind of record that every file must hold. Prefer is the
	// kind to take a file for, if it could be that or another, and IfEmpty
	// that of an input without records.
	Kind, Prefer, IfEmpty string
	// Whole is set if the splits will be read at that level of detail.
	Whole bool
	// Weight names a Parquet column that says how often each rule counts, or is
	// [CountWeight] for the count in its line.
	Weight string
	// GroupBy names what each record's [record.Key] is made of: columns, [ByLHS] or [ByFile].
	GroupBy []string

	// Constraints has the rules of a transducer read as those of a grammar.
	// Notations accepts a grammar in Kuhn's, and a flat model.
	Constraints, Notations bool
	// Unlinked accepts a bitext, for a job that needs no links, and Sentences takes each line
	// for a source sentence. Parsed has pairs cut into small splits, since each will take milliseconds.
	Unlinked, Sentences, Parsed bool
	// Lexicons adds to an LCFRS the file of lexical productions beside it.
	Lexicons bool
}

// Surroundings are what planning uses of its process.
type Surroundings struct {
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// TempDir takes copies of whatever cannot be read in place.
	TempDir string
	Warn    func(string)
	// SampledFiles is the most that [Listing.Sample] inspects, or 0 for [DefaultSampledFiles].
	SampledFiles int
}
