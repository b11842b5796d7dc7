// Package schemas defines records as they are stored: the rows of rulefold's
// Parquet files, the manifest of a sharded output, and the results that the
// command prints as JSON.
//
// Later releases may add columns and keys. They never remove one or change
// what it means without raising the stored version.
package schemas

import "strings"

// Keys of the key-value metadata in the footer of a Parquet file.
const (
	// SchemaKey names the kind of record that the file holds.
	SchemaKey = "rulefold.schema"
	// VersionKey gives the version of that kind's schema, in decimal.
	VersionKey = "rulefold.version"
	// SyntheticKey is present if any record was generated, and says how.
	SyntheticKey = "rulefold.synthetic"
)

// The columns that say where a row came from: its file, and its row or line there, from 1. They come last
// in an annotated file, and in any other that was made from a user's table.
const (
	FileColumn = "input_file"
	RowColumn  = "input_row"
)

// RenamedPrefix is put before the name of a user's column if one of ours has that name, and another meaning or type.
const RenamedPrefix = "input_"

// The schema name and version of files whose rows are a [Rule].
const (
	RuleSchema  = "rules"
	RuleVersion = 1
)

// A Rule is one synchronous rule as a Parquet row.
//
// Before, Text and After, joined row by row, are the text file that the rules
// came from. The other columns are derived from Text, for querying.
type Rule struct {
	// Permutation lists, in target order, the 1-based source position of each
	// nonterminal.
	Permutation []int32 `parquet:"permutation,list" parquet-element:",dict"`

	// The parts of the rule, spelled as Format spells them. A part that the
	// rule does not have is empty.
	LHS    string `parquet:"lhs,dict"`
	Source string `parquet:"source"`
	Target string `parquet:"target"`
	Scores string `parquet:"scores"`

	// ScoreScale is "probability", "cost" or "log", and empty for a format
	// without scores.
	ScoreScale string `parquet:"score_scale,dict"`
	// Format names the text format, as the --format flag does.
	Format string `parquet:"format,dict"`
	// Text is the rule's line, without its line ending.
	Text string `parquet:"text"`
	// Before holds whatever precedes the line, is no rule, and is not in an
	// earlier row: a byte-order mark or a start state, for example.
	Before string `parquet:"before,dict"`
	// After holds the line ending, and any comments or blank lines after it.
	After string `parquet:"after,dict"`
}

// A Frequency says how often a merged rule was extracted, and what share that is
// of the rules with the same source side, target side and left-hand side. A file
// of merged rules has these columns, then those of a [Rule].
type Frequency struct {
	Count             int64   `parquet:"count"`
	TargetGivenSource float64 `parquet:"p_target_given_source"`
	SourceGivenTarget float64 `parquet:"p_source_given_target"`
	RuleGivenLHS      float64 `parquet:"p_rule_given_lhs"`
}

// A Weight is how often a rule was counted. It comes first in an annotated file
// of records that were counted by a column.
type Weight struct {
	Weight int64 `parquet:"weight"`
}

// A RuleVerdict is what analysis says of one rule. An annotated file has these
// columns, then those that [ComplexityColumns] names for each objective, then
// those of a [Rule].
type RuleVerdict struct {
	Rank            int32  `parquet:"rank,dict"`
	Binarizable     bool   `parquet:"binarizable"`
	Monotone        bool   `parquet:"monotone"`
	BranchingFactor int32  `parquet:"branching_factor,dict"`
	Tree            string `parquet:"tree"`
}

// ComplexityColumns returns the names of the optional INT32 columns that hold
// a rule's complexity under an objective, such as optimal_3gram_target. They
// mean what the fields of [Complexity] mean, and are null where those are 0.
func ComplexityColumns(objective string) (optimal, unproven, ckyMin string) {
	suffix := strings.ReplaceAll(objective, "-", "_")
	return "optimal_" + suffix, "unproven_" + suffix, "cky_min_" + suffix
}
