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

// A Description is all that a worker must know to read one file: how to get its rows,
// and how to make records of them. Of the three kinds, only that of the file is set.
type Description struct {
	Rows
	Rules       *Rules
	Pairs       *Pairs
	Productions *Productions
}

// Rows describe a file as far as that is the same for every kind of record. It has either Text or Columns.
type Rows struct {
	Stored
	Text
	Columns
	Content
}

// Stored is a file as the store has it.
type Stored struct {
	// Name is what the user calls the file, and Path where workers find it.
	Name, Path string
	Size       int64
	// Version is the one to read. Sources are the user's files behind this one.
	Version string
	Sources []schemas.Source
	// Shard is what its folder's manifest says of it, if anything.
	Shard schemas.Shard
	// Argument is the index of the user's path that the file came from.
	Argument int
	Keys     []Key
}

// Text says how a file's bytes become lines.
type Text struct {
	Compression, Encoding string
	BareCR                bool   // ends lines, in place of LF
	Sheet                 *Sheet // if it is a table
	Array                 bool   // of JSON, whose elements are its lines
}

// Columns say where the records of a Parquet file are.
type Columns struct {
	Column string
	// TextColumn is set if each record is parsed from the text of its row, and is not just a list.
	TextColumn bool
	// Parts names the column of each part that a record has, or has "" for it. Each kind of record has its own order.
	Parts         []string
	Ours          bool // the file has the text and the format of schemas.Rule, or is our own of an LCFRS
	Foreign       bool // another program wrote it
	NoRows        bool
	Unsure        bool // it has the parts of rules, and none shows their format
	ListsFromZero bool // its permutations count from 0
	OwnFiles      bool // it has a column that is named as [ByFile] is
}

// IsParquet reports whether the file has columns, and not text.
func (c *Columns) IsParquet() bool { return c.Column != "" }

// Content is what a file's rows hold.
type Content struct {
	// Kind is that of the records, and Format that of their text, even in a
	// Parquet file. A file of rules without records may have no format.
	Kind, Format string
	// Seems is a guess at what it holds, kept in case the format that it was given is wrong.
	Seems string
	// Blank is set if it has nothing but blank lines.
	Blank     bool
	Synthetic string
	// Weight and GroupBy are as in [Wants]. ByLabel is set if a key takes the left-hand side from the record.
	Weight  string
	GroupBy []string
	ByLabel bool
	// Unread are the columns that are no part of a record. Carried are those that a record has cells for: all but the
	// ones that our own columns would give again.
	Unread  []string
	Carried []record.Column
}

// Rules say how to read a file's synchronous rules.
type Rules struct {
	// Scores overrides the scale of the scores, and Scale is the one in effect.
	Scores, Scale string
	Sample        rulefmt.Sample
	// FromZero is set if its lines are permutations that count from 0.
	FromZero bool
	// A transducer has Constraints, if the job wants them.
	Constraints rulefmt.Constraints
}

// Pairs say how to read a file's alignments.
type Pairs struct {
	PairOptions
	// NoLinks drops them all, for a job that needs none.
	NoLinks bool
	// Numbered is set for each field whose lines begin with a number and a tab.
	Numbered             [rawFields]bool
	HasSource, HasTarget bool // their words, as far as the first pairs show
	Zipped               bool // the file is a copy that includes the parallel files
	InPlace              bool // there is no copy, and each split numbers its own pairs
	// PlainLinks is set if Parquet has them under our name for them, and spells them as we do.
	PlainLinks bool
	// OwnIDs is set if a table or JSON Lines numbers its pairs, and NullIDs if some may then lack a number.
	// OtherIDs is set if text has ids that are no such number, and so carries them all.
	OwnIDs, NullIDs, OtherIDs bool
	// Last is the place of the last pair, from 1, if InPlace is set and the blank lines after that are to be dropped.
	Last int64
}

// Productions say how to read a file of an LCFRS.
type Productions struct {
	// FanOuts has that of each label to which the grammar gives more than one.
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

// Files yields the file of some splits once each.
func Files(splits []Split) iter.Seq[*Description] {
	return func(yield func(*Description) bool) {
		for _, split := range splits {
			if split.Start == 0 && !yield(split.File) {
				return
			}
		}
	}
}

// RuleFiles returns those of [Files] that hold rules.
func RuleFiles(splits []Split) (files []RuleFile) {
	for f := range Files(splits) {
		if f.Rules != nil {
			files = append(files, RuleFile{&f.Rows, f.Rules})
		}
	}
	return files
}

// PairFiles returns those of [Files] that hold alignments.
func PairFiles(splits []Split) (files []PairFile) {
	for f := range Files(splits) {
		if f.Pairs != nil {
			files = append(files, PairFile{&f.Rows, f.Pairs})
		}
	}
	return files
}

// Repeats reports whether one of our columns gives one that the file carries again, as long as its records are left as they were read.
func (f *Description) Repeats(c record.Column) bool {
	if p := f.Pairs; p != nil {
		return c.Name == linksColumn && p.PlainLinks && p.Base != 1 && !p.Swap && !p.SureOnly && !p.NoLinks && !p.Numbered[rawRecord]
	}
	return c.Name == ByLHS && f.Rules != nil && f.IsParquet() && !f.TextColumn && f.Parts != nil && f.Parts[storedLHS] == ByLHS
}

// Lost returns the columns that an output in some format has no place for. It may have those that the file carries.
func (f *Description) Lost(format string, carried bool) []string {
	return slices.DeleteFunc(slices.Clone(f.Unread), func(name string) bool {
		inLines := f.Rules != nil && f.Rules.Sample.Counted && format != Parquet && slices.Contains(frequencyColumns, name)
		return inLines || carried && (f.IsParquet() || f.Pairs != nil && strings.EqualFold(name, idColumn))
	})
}

// Summary returns the file's entry in a summary, without its counts.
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
	format, _ := alignfmt.Lookup(f.Format) // That is how its kind was found.
	return format
}

// writtenBase returns what the file's links count from, if it has any and that is known.
func (f PairFile) writtenBase() *int {
	switch format := f.format(); {
	case format == alignfmt.Multitrees:
	case format.Based: // Its parser takes the base off.
		return new(1)
	case !format.Unlinked && f.Base != record.UnknownBase:
		return new(f.Base)
	}
	return nil
}
