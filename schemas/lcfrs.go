package schemas

import "github.com/rulefold/rulefold/algo/strategy"

// The schema name and version of files whose rows are a [Production].
const (
	LCFRSSchema  = "lcfrs"
	LCFRSVersion = 1
)

// A Production is one production of an LCFRS as a Parquet row. Text is the authoritative form of
// the production. The other columns are derived from Text, to make queries easy.
type Production struct {
	// LHS is the label of the left-hand side.
	LHS string `parquet:"lhs,dict"`
	// Rank is the number of children. It is 0 for a lexical production.
	Rank int32 `parquet:"rank,dict"`
	// FanOut is the number of components (contiguous spans) of the left-hand side.
	FanOut int32 `parquet:"fan_out,dict"`
	// Yield describes how the left-hand side is assembled from its children. For each variable in
	// order, it lists the 1-based number of the child that the variable belongs to, and a 0
	// separates two components. For example, <x1.1 x2.1, x1.2> has the yield [1,2,0,1].
	Yield []int32 `parquet:"yield,list" parquet-element:",dict"`
	// Count is the production's count, or 1 if the grammar gives none.
	Count float64 `parquet:"count"`
	// Text is the production as a line of the text format "lcfrs".
	Text string `parquet:"production"`
}

// An LCFRSAnalysis is the result of the analyze command for an LCFRS grammar or a treebank.
//
// For a grammar, Records counts productions. For a treebank, Records counts the occurrences of
// productions, but Rejected counts sentences.
type LCFRSAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 if the result was saved without a version.
	Version int `json:"version,omitempty"`
	// Sentences is the number of trees that were read from a treebank.
	Sentences int64 `json:"sentences,omitempty"`
	// SentenceTable measures those trees. ByInput has such a table for each input path that has trees.
	SentenceTable
	ByInput []TreebankTable `json:"by_input,omitempty"`
	// Lexical counts the records that only assign a tag to a word. It is 0 unless a grammar's
	// lexicon was read. For a treebank, lexical productions are not counted as records.
	Lexical int64 `json:"lexical,omitempty"`
	// Uncounted applies to dependency treebanks. It counts the occurrences of productions that the
	// extract command would produce but that Records omits: the productions of words without
	// dependents, and of a root that is added above several top-level words.
	Uncounted int64 `json:"uncounted,omitempty"`
	// Weight is "count" if the job was run with --weight count. Each production is then counted as
	// many times as its count in the grammar says.
	Weight string `json:"weight,omitempty"`

	// Rank counts the productions by their number of children.
	Rank Histogram `json:"rank"`
	// FanOut counts the productions by the fan-out of their left-hand side.
	FanOut Histogram `json:"fan_out"`
	// BinarizedFanOut counts the productions by the least fan-out of any binarization. The fan-out
	// of a binarization is the maximum over the left-hand side and the new nonterminals. If the
	// search for a production gave up, the production is counted in UnprovenFanOut instead, under
	// the least fan-out found.
	BinarizedFanOut Histogram `json:"binarized_fan_out"`
	UnprovenFanOut  Histogram `json:"unproven_fan_out"`
	// Complexity counts the productions by the least parsing complexity of any binarization,
	// regardless of its fan-out. If the search for a production gave up, the production is counted
	// in Unproven instead of Optimal, under the least complexity found.
	Complexity struct {
		Optimal  Histogram `json:"optimal"`
		Unproven Histogram `json:"unproven"`
	} `json:"complexity"`
	// LeftToRight counts the productions by the fan-out and the complexity of a baseline
	// binarization, which adds one child at a time in the order written.
	LeftToRight struct {
		FanOut     Histogram `json:"fan_out"`
		Complexity Histogram `json:"complexity"`
	} `json:"left_to_right"`

	// Hardest lists the few yields with the greatest complexity. It considers only productions of
	// rank 3 or more that do more than concatenate their children. Ties go to the yield that occurs
	// first.
	Hardest []HardProduction `json:"hardest"`

	Grouping[LCFRSAnalysis]
}

// A HardProduction describes the productions that share one yield (see [Production.Yield]), and
// shows the first of them as an example.
type HardProduction struct {
	// Production is the text of the first production with this yield. Very long text is truncated.
	Production string `json:"production"`
	// Count is the number of records with this yield.
	Count int64 `json:"count"`
	// BinarizedFanOut and Complexity are the least fan-out and the least complexity found for any
	// binarization. They may come from different binarizations.
	BinarizedFanOut int `json:"binarized_fan_out"`
	Complexity      int `json:"complexity"`
	// First is the location of the first production with this yield.
	First Location `json:"first"`
	// Yield has the same form as [Production.Yield], and Strategy is a binarization that achieves
	// Complexity. Both are omitted if the production is too long to draw in a report.
	Yield    []int32            `json:"yield,omitempty"`
	Strategy *strategy.Strategy `json:"strategy,omitempty"`
}

// An ExplainedProduction is the result of the explain command for one LCFRS production.
type ExplainedProduction struct {
	// Production is the text of the production, in the notation of the format "lcfrs".
	Production string `json:"production"`
	// Format is the name of the text format in which the production was given.
	Format string `json:"format"`
	// Rank is the number of children, and FanOut is the fan-out of the left-hand side.
	Rank   int `json:"rank"`
	FanOut int `json:"fan_out"`
	// PositionSets contains the position set of each child, in order.
	PositionSets []PositionSet `json:"position_sets"`

	// LeastFanOut is the binarization with the least fan-out. Ties go to the lower complexity.
	LeastFanOut Reductions `json:"least_fan_out"`
	// LeastComplexity is the binarization with the least complexity. Ties go to the lower fan-out.
	LeastComplexity Reductions `json:"least_complexity"`
	// LeftToRight is the baseline binarization, which adds one child at a time in the order
	// written.
	LeftToRight Reductions `json:"left_to_right"`
}

// A PositionSet says where the variables of one nonterminal occur in a production (Gómez-Rodríguez
// et al. 2009, section 3.1). The variables of the production, and the separators between its
// components, are numbered together from 1.
type PositionSet struct {
	// Label is the label of the nonterminal.
	Label string `json:"label"`
	// Endpoints lists the start and the end of each run of consecutive positions. Position i lies
	// between the endpoints i-1 and i. For example, the positions 1, 2 and 6 have the endpoints
	// [0,2,5,6].
	Endpoints []int32 `json:"endpoints"`
}

// Reductions describes one binarization of a production. Each of its steps, called a reduction,
// replaces two children with a new nonterminal.
type Reductions struct {
	// FanOut and Complexity are the maximum fan-out and the maximum complexity of the Steps.
	FanOut     int `json:"fan_out"`
	Complexity int `json:"complexity"`
	// Unproven reports whether the search gave up. If so, a better binarization may exist.
	Unproven bool `json:"unproven,omitempty"`
	// Strategy is the order in which the children are combined. In JSON it is nested pairs of
	// 1-based child numbers, such as [[1,2],3].
	Strategy strategy.Strategy `json:"strategy"`
	// Steps lists the binary productions from the bottom up. The last has the left-hand side of the
	// original production.
	Steps []Reduction `json:"steps"`
}

// A Reduction is one of the binary productions that a binarization creates.
type Reduction struct {
	// PositionSet describes the left-hand side, by its positions in the original production.
	PositionSet
	// Production is the text of the binary production.
	Production string `json:"production"`
	// FanOut is the fan-out of the left-hand side.
	FanOut int `json:"fan_out"`
	// Complexity is the sum of the fan-outs of the left-hand side and the children.
	Complexity int `json:"complexity"`
}
