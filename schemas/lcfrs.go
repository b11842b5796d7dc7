package schemas

import "github.com/rulefold/rulefold/algo/strategy"

// The schema name and version of files whose rows are a [Production].
const (
	LCFRSSchema  = "lcfrs"
	LCFRSVersion = 1
)

// A Production is one production of an LCFRS as a Parquet row. A lexical one has
// rank 0. All the other columns are derived from Text, for querying.
type Production struct {
	LHS    string `parquet:"lhs,dict"`
	Rank   int32  `parquet:"rank,dict"`
	FanOut int32  `parquet:"fan_out,dict"`
	// Yield has the 1-based child of each variable, and a 0 between two components.
	Yield []int32 `parquet:"yield,list" parquet-element:",dict"`
	// Count is 1 if the production has none.
	Count float64 `parquet:"count"`
	// Text is the production's line in the format "lcfrs".
	Text string `parquet:"production"`
}

// An LCFRSAnalysis holds the tables for the productions of a grammar, or for each
// occurrence of one in a treebank. Those are its Records, and a treebank's Rejected
// are sentences.
type LCFRSAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 in a result that was saved without one.
	Version int `json:"version,omitempty"`
	// Sentences counts the trees that were read.
	Sentences int64 `json:"sentences,omitempty"`
	// Lexical counts the Records that only give a word its tag, which a grammar has if its
	// lexicon was read. A treebank's are not among its Records.
	Lexical int64 `json:"lexical,omitempty"`
	// Uncounted are the occurrences that a dependency treebank's grammar has and the
	// Records leave out: of words without dependents, and of a root added above several.
	Uncounted int64 `json:"uncounted,omitempty"`
	// Weight is "count" if each production counts as often as the grammar says.
	Weight string `json:"weight,omitempty"`

	Rank   Histogram `json:"rank"`
	FanOut Histogram `json:"fan_out"`
	// BinarizedFanOut is the least that any binarization has. Where the search gave
	// up, the best found is in UnprovenFanOut instead.
	BinarizedFanOut Histogram `json:"binarized_fan_out"`
	UnprovenFanOut  Histogram `json:"unproven_fan_out"`
	// Complexity is likewise the least of any binarization, whatever its fan-out.
	Complexity struct {
		Optimal  Histogram `json:"optimal"`
		Unproven Histogram `json:"unproven"`
	} `json:"complexity"`
	// LeftToRight is what comes of adding one child at a time, in the order written.
	LeftToRight struct {
		FanOut     Histogram `json:"fan_out"`
		Complexity Histogram `json:"complexity"`
	} `json:"left_to_right"`

	// Hardest are the few shapes of the greatest complexity, among those of rank 3 or
	// more that are not simply a sequence. A tie goes to the one that occurs first.
	Hardest []HardProduction `json:"hardest"`

	Grouping[LCFRSAnalysis]
}

// A HardProduction is the first production of some shape.
type HardProduction struct {
	// Production is cut short if it is very long.
	Production      string   `json:"production"`
	Count           int64    `json:"count"`
	BinarizedFanOut int      `json:"binarized_fan_out"`
	Complexity      int      `json:"complexity"`
	First           Location `json:"first"`
	// Yield is as in a [Production], and Strategy has the Complexity. Both are left
	// out for a production that is too long to draw.
	Yield    []int32            `json:"yield,omitempty"`
	Strategy *strategy.Strategy `json:"strategy,omitempty"`
}

// An ExplainedProduction is everything that can be said of one production.
type ExplainedProduction struct {
	Production string `json:"production"`
	Format     string `json:"format"`
	Rank       int    `json:"rank"`
	FanOut     int    `json:"fan_out"`
	// PositionSets has one for each child.
	PositionSets []PositionSet `json:"position_sets"`

	// The first two each break their ties by the other's measure.
	LeastFanOut     Reductions `json:"least_fan_out"`
	LeastComplexity Reductions `json:"least_complexity"`
	LeftToRight     Reductions `json:"left_to_right"`
}

// A PositionSet is where a nonterminal's variables are in the variable string
// (Gómez-Rodríguez et al. 2009, section 3.1).
type PositionSet struct {
	Label string `json:"label"`
	// Endpoints are where its spans begin and end. Position i lies between i-1 and i.
	Endpoints []int32 `json:"endpoints"`
}

// Reductions are one way to binarize a production.
type Reductions struct {
	FanOut     int `json:"fan_out"`
	Complexity int `json:"complexity"`
	// Unproven is set if a search gave up, so that there may be a better way.
	Unproven bool              `json:"unproven,omitempty"`
	Strategy strategy.Strategy `json:"strategy"`
	// Steps are from the bottom up, and the last has the original's left-hand side.
	Steps []Reduction `json:"steps"`
}

// A Reduction is one of the productions that a binarization makes.
type Reduction struct {
	PositionSet
	Production string `json:"production"`
	FanOut     int    `json:"fan_out"`
	Complexity int    `json:"complexity"`
}
