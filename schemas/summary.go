package schemas

import "fmt"

// A Summary accounts for every record that a job read or wrote.
type Summary struct {
	// Kind is the kind of record, such as [RuleSchema].
	Kind string `json:"kind"`
	// Records leaves out the rejected.
	Records  int64 `json:"records"`
	Rejected int64 `json:"rejected"`

	Inputs []Input `json:"inputs,omitempty"`
	Output *Output `json:"output,omitempty"`
	// ShuffledBytes is the size of all that was grouped between the job's steps.
	ShuffledBytes int64 `json:"shuffled_bytes,omitempty"`
	// Synthetic says how the records were generated, if any are known to be.
	Synthetic string `json:"synthetic,omitempty"`

	// FirstRejects are the earliest few. RejectsFile, if set, holds them all.
	FirstRejects []Reject `json:"first_rejects,omitempty"`
	RejectsFile  string   `json:"rejects_file,omitempty"`
}

// An Input is one file that a job read.
type Input struct {
	File string `json:"file"`
	// Format is "parquet" or the name of a text format. It is empty for a
	// file that holds nothing to tell it by.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	Encoding    string `json:"encoding,omitempty"`
	ScoreScale  string `json:"score_scale,omitempty"`
	// Base is the index that its links give the first word, where that is known. It is 0 for permutations that count from there.
	Base     *int  `json:"base,omitempty"`
	Records  int64 `json:"records"`
	Rejected int64 `json:"rejected"`
	// OtherLines counts the lines that are no record, such as comments.
	OtherLines int64 `json:"other_lines,omitempty"`
}

// An Output is the file or folder that a job wrote.
type Output struct {
	Path string `json:"path"`
	// Format is "parquet" or the name of a text format.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	// Kind is that of the records written.
	Kind    string `json:"kind"`
	Records int64  `json:"records"`
	// Losses counts, for each kind of field, the rules written without it: because
	// the format has no place for it, or because it would no longer be true.
	Losses map[string]int64 `json:"losses,omitempty"`
	// UnmetLimits says why the tool of its format could not use it as it is, and which
	// setting to change.
	UnmetLimits []string `json:"unmet_limits,omitempty"`
	// Renamed has the name in the output of each of the input's columns that could not keep its own.
	Renamed map[string]string `json:"renamed,omitempty"`
	// Lexicon is the file beside an LCFRS that has its lexical productions, if its
	// format keeps those apart. They are not among its Records.
	Lexicon        string `json:"lexicon,omitempty"`
	LexiconRecords int64  `json:"lexicon_records,omitempty"`
	// Shards is the number of files in a folder, and 0 for a single file.
	Shards int `json:"shards,omitempty"`
}

// A Location is a line of a text file or a row of a Parquet file, counted
// from 1. Line is 0 for a record that has none: in the NAACL format, a sentence
// pair without links.
type Location struct {
	File string `json:"file"`
	Line int64  `json:"line"`
}

// String returns "file:line".
func (l Location) String() string { return fmt.Sprintf("%s:%d", l.File, l.Line) }

// A Reject is a bad record.
type Reject struct {
	Location
	Cause string `json:"cause"`
}

// String returns "file:line: cause".
func (r Reject) String() string { return fmt.Sprintf("%s: %s", r.Location, r.Cause) }
