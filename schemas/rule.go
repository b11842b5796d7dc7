package schemas

import "strings"

// Keys of the key-value metadata in the footer of a Parquet file.
const (
	// SchemaKey is the key whose value names the kind of record in the file: [RuleSchema],
	// [AlignmentSchema] or [LCFRSSchema].
	SchemaKey = "rulefold.schema"
	// VersionKey is the key whose value is the version of the file's schema, in decimal.
	VersionKey = "rulefold.version"
	// SyntheticKey is present only if the file contains synthetic records. Its value is the command
	// that generated them.
	SyntheticKey = "rulefold.synthetic"
)

// Names of the columns that record where a row came from: the input file, and the row or line
// number in that file, counted from 1. They are the last columns of a file written by analyze
// --annotate, and of any other file that was made from a user's own table.
const (
	FileColumn = "input_file"
	RowColumn  = "input_row"
)

// RenamedPrefix is added to the name of a user's column if rulefold writes a column with the same
// name but a different meaning or type. For example, a user's column "rank" is copied as
// "input_rank".
const RenamedPrefix = "input_"

// The schema name and version of files whose rows are a [Rule].
const (
	RuleSchema  = "rules"
	RuleVersion = 1
)

// A Rule is one synchronous rule as a Parquet row.
//
// Text is the authoritative form of the rule. Concatenating Before, Text and After, row by row,
// reproduces the text file that the rules came from. The other columns are derived from Text, to
// make queries easy.
type Rule struct {
	// Permutation lists, in target order, the 1-based source position of each nonterminal. For
	// example, it is [2,1] for a rule that swaps its two nonterminals.
	Permutation []int32 `parquet:"permutation,list" parquet-element:",dict"`

	// LHS is the label of the left-hand side, Source and Target are the two sides of the rule, and
	// Scores is its whole field of scores or features. Each is written in the syntax of Format, and
	// is empty if the rule has no such part.
	LHS    string `parquet:"lhs,dict"`
	Source string `parquet:"source"`
	Target string `parquet:"target"`
	Scores string `parquet:"scores"`

	// ScoreScale says how to interpret the scores: "probability", "cost" or "log". It is empty for
	// a format without scores.
	ScoreScale string `parquet:"score_scale,dict"`
	// Format is the name of the text format, as accepted by the --format flag.
	Format string `parquet:"format,dict"`
	// Text is the rule's line, without its line ending.
	Text string `parquet:"text"`
	// Before is any text that precedes the rule's line and belongs to no earlier row, such as a
	// byte-order mark or the start state of a Tiburon file.
	Before string `parquet:"before,dict"`
	// After is the line ending, followed by any comments or blank lines that come after it.
	After string `parquet:"after,dict"`
}

// A Frequency contains the count and the relative frequencies of a merged rule, as Parquet columns.
// (extract --merge writes each distinct rule once, instead of once for each occurrence.) A file of
// merged rules has these columns, followed by the columns of a [Rule].
type Frequency struct {
	// Count is the number of times that the rule was extracted.
	Count int64 `parquet:"count"`
	// TargetGivenSource is Count divided by the total count of the rules with the same source side.
	TargetGivenSource float64 `parquet:"p_target_given_source"`
	// SourceGivenTarget is Count divided by the total count of the rules with the same target side.
	SourceGivenTarget float64 `parquet:"p_source_given_target"`
	// RuleGivenLHS is Count divided by the total count of the rules with the same left-hand side.
	RuleGivenLHS float64 `parquet:"p_rule_given_lhs"`
}

// A Weight is the first column of a file written by analyze --annotate --weight.
type Weight struct {
	// Weight is the number of times that the record was counted in the analysis.
	Weight int64 `parquet:"weight"`
}

// A RuleVerdict contains the results of analyzing one rule, as Parquet columns. A file written by
// analyze --annotate has these columns, then the [ComplexityColumns] of each objective, and then
// the columns of a [Rule].
type RuleVerdict struct {
	// Rank is the number of nonterminals on each side of the rule.
	Rank int32 `parquet:"rank,dict"`
	// Binarizable reports whether BranchingFactor is at most 2.
	Binarizable bool `parquet:"binarizable"`
	// Monotone reports whether the rule's permutation is ascending or descending.
	Monotone bool `parquet:"monotone"`
	// BranchingFactor is the least rank to which the rule can be factored.
	BranchingFactor int32 `parquet:"branching_factor,dict"`
	// Tree is the permutation tree. It shows a straight node as [a,b], an inverted node as <a,b>,
	// and a node that cannot be binarized as (2,4,1,3){a,b,c,d}.
	Tree string `parquet:"tree"`
}

// ComplexityColumns returns the names of the three Parquet columns that store a rule's complexity
// under the named objective. For "3gram-target" they are optimal_3gram_target,
// unproven_3gram_target and cky_min_3gram_target.
//
// The columns are optional INT32 columns. They correspond to the fields of [Complexity], and are
// null where the field would be 0. All three are null for a rule of rank 0 or 1.
func ComplexityColumns(objective string) (optimal, unproven, ckyMin string) {
	suffix := strings.ReplaceAll(objective, "-", "_")
	return "optimal_" + suffix, "unproven_" + suffix, "cky_min_" + suffix
}
