package schemas

// AnalysisVersion is the version of an analysis as JSON, which can be saved and
// rendered later. New keys do not change it.
const AnalysisVersion = 1

// A SavedAnalysis is one that was read from a file.
type SavedAnalysis struct {
	File string
	Analysis
}

// An Analysis has the one field set that suits the kind of its input. That field
// is what the command prints as JSON.
type Analysis struct {
	Rules      *RuleAnalysis
	Alignments *AlignmentAnalysis
	LCFRS      *LCFRSAnalysis
}

// Result returns the field that is set, and its summary.
func (a *Analysis) Result() (any, *Summary) {
	if a.Alignments != nil {
		return a.Alignments, &a.Alignments.Summary
	}
	if a.LCFRS != nil {
		return a.LCFRS, &a.LCFRS.Summary
	}
	return a.Rules, &a.Rules.Summary
}

// A RuleAnalysis holds the tables of Huang et al. (2009) for a set of rules.
// Each rule counts once for each time that it occurs, or as often as its weight.
type RuleAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 in a result that was saved without one.
	Version int `json:"version,omitempty"`
	// Weight names the column that the rules were counted by, if any.
	Weight string `json:"weight,omitempty"`

	Binarizable int64 `json:"binarizable"`
	// Monotone counts the rules whose permutations ascend or descend. Straight counts those
	// that ascend, ranks 0 and 1 among them, and Inverted the rest. Both are nil only in
	// a result that was saved without them.
	Monotone int64  `json:"monotone"`
	Straight *int64 `json:"straight,omitempty"`
	Inverted *int64 `json:"inverted,omitempty"`

	// Rank and NonBinarizableByRank are the paper's Figure 12.
	Rank                 Histogram `json:"rank"`
	NonBinarizableByRank Histogram `json:"non_binarizable_by_rank"`
	BranchingFactor      Histogram `json:"branching_factor"`

	// Objectives are the keys of Complexity, in the order asked for.
	Objectives []string `json:"objectives"`
	// Complexity is the paper's Table 4. It covers the non-binarizable rules.
	Complexity map[string]ComplexityTable `json:"complexity"`

	// DistinctNonBinarizable counts permutations, not rules.
	DistinctNonBinarizable int64 `json:"distinct_non_binarizable"`
	// MostFrequent and MostCostly are the leading few of those permutations,
	// by count and by complexity under the first objective. A tie goes to the
	// one that occurs first.
	MostFrequent []Example `json:"most_frequent"`
	MostCostly   []Example `json:"most_costly"`

	Grouping[RuleAnalysis]
}

// A ComplexityTable counts rules by their complexity under one objective.
// Each rule is in either Optimal or Unproven.
type ComplexityTable struct {
	Optimal Histogram `json:"optimal"`
	// CKYMin leaves out the rules that are too long for CKY.
	CKYMin Histogram `json:"cky_min"`
	// Unproven is keyed by the best cost found before the search gave up.
	Unproven Histogram `json:"unproven"`

	// CKYSource and CKYTarget are the two that CKYMin takes the better of: the best
	// strategies whose items are all continuous in the source, and in the target.
	CKYSource Histogram `json:"cky_source,omitzero"`
	CKYTarget Histogram `json:"cky_target,omitzero"`
	// AsGood and those two are nil only in a result that was saved without them.
	AsGood *AsGood `json:"as_good,omitempty"`
}

// An AsGood counts, for each approximation, the rules for which it reaches the proven
// optimum (Huang et al. 2009, section 7.5).
type AsGood struct {
	CKYMin    int64 `json:"cky_min"`
	CKYSource int64 `json:"cky_source"`
	CKYTarget int64 `json:"cky_target"`
}

// A Complexity is what one permutation costs under one objective: the
// exponent of the worst step. Exactly one of Optimal and Unproven is set.
type Complexity struct {
	Optimal int `json:"optimal,omitempty"`
	// Unproven is the best cost found by a search that gave up.
	Unproven int `json:"unproven,omitempty"`
	// CKYMin is 0 for a permutation that is too long for CKY.
	CKYMin int `json:"cky_min,omitempty"`
}

// Best returns the least cost known, proven or not.
func (c Complexity) Best() int { return max(c.Optimal, c.Unproven) }

// An Example is a non-binarizable permutation and the first rule that has it.
type Example struct {
	Permutation     []int32               `json:"permutation"`
	Count           int64                 `json:"count"`
	BranchingFactor int                   `json:"branching_factor"`
	Complexity      map[string]Complexity `json:"complexity"`
	First           Location              `json:"first"`
	// Rule is the rule's text, cut short if it is very long, with bytes that
	// are not UTF-8 escaped. It is empty if the input has only permutations.
	Rule string `json:"rule,omitempty"`
}
