package schemas

import "fmt"

// A Summary counts the records that a job read, wrote and rejected. The result of every job embeds
// a Summary. A record is a rule, a sentence pair, an LCFRS production or a tree.
type Summary struct {
	// Kind is the kind of record, such as [RuleSchema].
	Kind string `json:"kind"`
	// Records counts the accepted records. It does not include the rejected records.
	Records int64 `json:"records"`
	// Rejected counts the records that the job skipped because they were malformed, exceeded a
	// limit, or could not be written in the output format.
	Rejected int64 `json:"rejected"`

	// Trimmed counts the rules that the job dropped to make the grammar smaller, by the reason, such
	// as [TrimmedByTop]. A rule is counted under the first reason that applies. Extraction drops a
	// rule for its rank or by the filter before it merges rules, so there those two reasons count
	// every occurrence.
	Trimmed map[string]int64 `json:"trimmed,omitempty"`

	// Trees counts the changes to the trees of a treebank. It is nil unless the job was asked for some.
	Trees *TreeChanges `json:"tree_changes,omitempty"`

	// Inputs describes each file that the job read.
	Inputs []Input `json:"inputs,omitempty"`
	// Output describes what the job wrote. It is nil if the job had no output.
	Output *Output `json:"output,omitempty"`
	// ShuffledBytes is the total size of the data that the job grouped by key between its steps.
	ShuffledBytes int64 `json:"shuffled_bytes,omitempty"`
	// Synthetic says how the records were generated. It is empty unless some of them are known to
	// be synthetic.
	Synthetic string `json:"synthetic,omitempty"`

	// FirstRejects lists the first few rejected records, in input order.
	FirstRejects []Reject `json:"first_rejects,omitempty"`
	// RejectsFile is the file that contains all the rejected records, if the job wrote one.
	RejectsFile string `json:"rejects_file,omitempty"`
}

// The keys of [Summary.Trimmed]. Each is the name of the flag that drops the rules.
const (
	TrimmedByRank   = "max-rank"
	TrimmedByFilter = "filter"
	TrimmedByCount  = "min-count"
	TrimmedByTop    = "top"
	TrimmedByCycle  = "drop-unary-cycles"
)

// An Input describes one file that a job read.
type Input struct {
	// File is the name of the file.
	File string `json:"file"`
	// Format is "parquet" or the name of a text format. It is empty if the file has no content from
	// which to detect a format.
	Format string `json:"format"`
	// Compression names the compression of the file, such as "gzip", if it is compressed.
	Compression string `json:"compression,omitempty"`
	// Encoding names the character encoding from which the file was converted, if any.
	Encoding string `json:"encoding,omitempty"`
	// ScoreScale says how the scores of rules were interpreted: "probability", "cost" or "log".
	ScoreScale string `json:"score_scale,omitempty"`
	// Base is the index of the first word in the file's links, 0 or 1, or nil if that is not known.
	// For a file of permutations, Base is 0 if they count from 0, and otherwise nil.
	Base *int `json:"base,omitempty"`
	// Records and Rejected count the accepted and the rejected records of this file.
	Records  int64 `json:"records"`
	Rejected int64 `json:"rejected"`
	// OtherLines counts the lines that are not records, such as comments.
	OtherLines int64 `json:"other_lines,omitempty"`
}

// An Output describes the file or folder that a job wrote.
type Output struct {
	// Path is the name of the file or folder.
	Path string `json:"path"`
	// Format is "parquet" or the name of a text format.
	Format string `json:"format"`
	// Compression names the compression of the output, such as "gzip", if it is compressed.
	Compression string `json:"compression,omitempty"`
	// Kind is the kind of record that was written, such as [RuleSchema].
	Kind string `json:"kind"`
	// Records is the number of records that were written.
	Records int64 `json:"records"`
	// Losses maps a kind of information, such as "word links", to the number of rules that were
	// written without it. Information is lost if the output format cannot store it, or if the job
	// changed the rule so that the information would be wrong.
	Losses map[string]int64 `json:"losses,omitempty"`
	// UnmetLimits lists the reasons why the decoder or parser that reads this format could not use
	// the output as it is. Each message says which setting to change.
	UnmetLimits []string `json:"unmet_limits,omitempty"`
	// Renamed maps each input column that had to be renamed to its name in the output. See
	// [RenamedPrefix].
	Renamed map[string]string `json:"renamed,omitempty"`
	// Lexicon is the separate file that contains the lexical productions of an LCFRS, if the output
	// format uses one. LexiconRecords counts those productions, which are not included in Records.
	Lexicon        string `json:"lexicon,omitempty"`
	LexiconRecords int64  `json:"lexicon_records,omitempty"`
	// Shards is the number of data files in an output folder, or 0 if the output is a single file.
	Shards int `json:"shards,omitempty"`
}

// A Location is the position of a record in an input file.
type Location struct {
	// File is the name of the file.
	File string `json:"file"`
	// Line is the line number in a text file or the row number in a Parquet file, counted from 1.
	// It is 0 for a sentence pair without links in the NAACL format. That format has one line for
	// each link, so such a pair has no line.
	Line int64 `json:"line"`
}

// String returns "file:line".
func (l Location) String() string { return fmt.Sprintf("%s:%d", l.File, l.Line) }

// A Reject describes a rejected record.
type Reject struct {
	Location
	// Cause says what is wrong with the record.
	Cause string `json:"cause"`
}

// String returns "file:line: cause".
func (r Reject) String() string { return fmt.Sprintf("%s: %s", r.Location, r.Cause) }
