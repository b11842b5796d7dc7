package input

import (
	"iter"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Description contains everything that a worker needs to know to read one file. Rows says how to
// get the file's lines or rows. One of Rules, Pairs and Productions says how to turn them into
// records, depending on the kind of record, and the other two are nil.
type Description struct {
	Rows
	Rules       *Rules
	Pairs       *Pairs
	Productions *Productions
}

// Rows is the part of a [Description] that is common to every kind of record. Text applies to a
// text file, and Columns to a Parquet file.
type Rows struct {
	Stored
	Text
	Columns
	Content
}

// Stored identifies a file in storage, without saying anything about its content.
type Stored struct {
	// Name is the file's name as shown to the user. Path is where workers read the data, which may
	// be a temporary copy.
	Name, Path string
	Size       int64
	// Version is the version of Path that must be read. Sources lists the user's files that the
	// data comes from. A zipped copy has several.
	Version string
	Sources []schemas.Source
	// Shard is the file's entry in the manifest of its folder. It is zero if there is no manifest.
	Shard schemas.Shard
	// Argument is the index, among the paths that the user gave, of the path that this file came
	// from.
	Argument int
	Keys     []Key
}

// Text says how to convert a file's bytes to lines.
type Text struct {
	Compression, Encoding string
	BareCR                bool   // lines end in CR instead of LF
	Sheet                 *Sheet // nil unless the file is CSV or TSV
	Array                 bool   // the file is a JSON array, and each element is read as a line
}

// Columns says which columns of a Parquet file contain the records. Column is the main one.
type Columns struct {
	Column string
	// TextColumn is set if each record is parsed from text in its row. Otherwise the record is read
	// directly from a list of integers.
	TextColumn bool
	// Parts gives the name of the column for each part of a record, or "" if the file lacks that
	// part. The indices depend on the kind of record: storedLHS and its siblings for rules, and
	// rawRecord and its siblings for pairs.
	Parts         []string
	Ours          bool // it has the text and format columns of schemas.Rule, or is rulefold's LCFRS schema
	Foreign       bool // a program other than rulefold wrote the file
	NoRows        bool
	Unsure        bool // it stores rules as parts, and no sampled row reveals their format
	ListsFromZero bool // its permutations count from 0
	OwnFiles      bool // it has its own column with the name [ByFile]
}

// IsParquet reports whether the file is Parquet, as opposed to text.
func (c *Columns) IsParquet() bool { return c.Column != "" }

// Content describes what the lines or rows of a file contain.
type Content struct {
	// Kind is the kind of record. Format is the text format of the records, even when that text is
	// stored in a Parquet file. Format may be empty for a rule table with no records.
	Kind, Format string
	// Seems is a guess at what the file contains. It is added to error messages, in case the user
	// specified the wrong format.
	Seems string
	// Blank is set if the file contains only blank lines, or no rows.
	Blank     bool
	Synthetic string
	// Weight and GroupBy are copied from [Wants]. ByLabel is set if the group key includes the
	// left-hand side of the parsed record.
	Weight  string
	GroupBy []string
	ByLabel bool
	// Unread names the columns that are not part of a record. Carried lists the columns whose cells
	// are passed along with each record. That is every column, except those that rulefold's own
	// output columns reproduce.
	Unread  []string
	Carried []record.Column
}

// Rules says how to read a file of synchronous rules.
type Rules struct {
	// Scores is the score scale that the user specified, if any. Scale is the score scale in
	// effect.
	Scores, Scale string
	Sample        rulefmt.Sample
	// FromZero is set if the file's lines are permutations that count from 0.
	FromZero bool
	// Constraints holds the constraints of a Tiburon transducer, if [Wants.Constraints] is set.
	Constraints rulefmt.Constraints
}

// Pairs says how to read a file of word alignments.
type Pairs struct {
	PairOptions
	// NoLinks discards all links, for a job that does not need them.
	NoLinks bool
	// Numbered is set for each field of a rawPair whose lines begin with a number and a tab.
	Numbered             [rawFields]bool
	HasSource, HasTarget bool // that side has words, judging by the first pairs
	Zipped               bool // Path is a zipped copy, which includes any parallel files
	InPlace              bool // there is no copy, and each split numbers its own pairs
	// PlainLinks is set if a Parquet file stores its links in the column "links", written exactly
	// as rulefold would write them.
	PlainLinks bool
	// OwnIDs is set if the file (Parquet, a sheet or JSON Lines) gives its pairs numeric ids.
	// NullIDs is set if some of its pairs may lack such an id. OtherIDs is set if a text file has
	// ids that are not integers. All of that file's ids are then carried as a column of strings.
	OwnIDs, NullIDs, OtherIDs bool
	// Last is the position, counting from 1, of the last pair that is not blank. It is set only if
	// InPlace is set and the blank lines after that pair must be dropped.
	Last int64
}

// Productions says how to read a file of LCFRS productions.
type Productions struct {
	// FanOuts covers the labels that the grammar uses with more than one fan-out. It maps each to
	// the fan-out that is accepted. Productions that use another fan-out are rejected.
	FanOuts map[string]int
}

// A RuleFile is a file of synchronous rules.
type RuleFile struct {
	*Rows
	*Rules
}

// A PairFile is a file of alignments.
type PairFile struct {
	*Rows
	*Pairs
}

// Files yields the description of each file in splits once, in order.
func Files(splits []Split) iter.Seq[*Description] {
	return func(yield func(*Description) bool) {
		for _, split := range splits {
			if split.Start == 0 && !yield(split.File) {
				return
			}
		}
	}
}

// RuleFiles returns the files in splits that contain synchronous rules.
func RuleFiles(splits []Split) (files []RuleFile) {
	for f := range Files(splits) {
		if f.Rules != nil {
			files = append(files, RuleFile{&f.Rows, f.Rules})
		}
	}
	return files
}

// PairFiles returns the files in splits that contain word alignments.
func PairFiles(splits []Split) (files []PairFile) {
	for f := range Files(splits) {
		if f.Pairs != nil {
			files = append(files, PairFile{&f.Rows, f.Pairs})
		}
	}
	return files
}

// Repeats reports whether the carried column c would duplicate one of rulefold's own output
// columns, assuming that the job does not modify the records.
func (f *Description) Repeats(c record.Column) bool {
	if p := f.Pairs; p != nil {
		return c.Name == linksColumn && p.PlainLinks && p.Base != 1 && !p.Swap && !p.SureOnly && !p.NoLinks && !p.Numbered[rawRecord]
	}
	return c.Name == ByLHS && f.Rules != nil && f.IsParquet() && !f.TextColumn && f.Parts != nil && f.Parts[storedLHS] == ByLHS
}

// Lost returns the names of the file's columns that would be missing from an output in the given
// format. carried is set if that output includes the carried columns.
func (f *Description) Lost(format string, carried bool) []string {
	return slices.DeleteFunc(slices.Clone(f.Unread), func(name string) bool {
		inLines := f.Rules != nil && f.Rules.Sample.Counted && format != Parquet && slices.Contains(frequencyColumns, name)
		return inLines || carried && (f.IsParquet() || f.Pairs != nil && strings.EqualFold(name, idColumn))
	})
}

// Summary returns the file's entry for a job's summary. The caller fills in the counts.
func (f *Description) Summary() schemas.Input {
	in := schemas.Input{File: f.Name, Format: f.Format, Compression: f.Compression, Encoding: f.Encoding}
	if f.IsParquet() {
		in.Format = Parquet
	}
	if f.Rules != nil {
		if in.ScoreScale = f.Rules.Scale; f.Rules.FromZero || f.ListsFromZero {
			in.Base = new(0)
		}
	}
	if f.Pairs != nil {
		in.Base = PairFile{&f.Rows, f.Pairs}.writtenBase()
	}
	return in
}

func (f PairFile) format() *alignfmt.Format {
	format, _ := alignfmt.Lookup(f.Format) // Cannot fail: the file's kind came from this lookup.
	return format
}

// writtenBase returns the base of the links as they are written in the file. It returns nil if the
// format has no links or the base is unknown.
func (f PairFile) writtenBase() *int {
	switch format := f.format(); {
	case format == alignfmt.Multitrees:
	case format.Based: // The format counts from 1, and its parser has subtracted that.
		return new(1)
	case !format.Unlinked && f.Base != record.UnknownBase:
		return new(f.Base)
	}
	return nil
}
