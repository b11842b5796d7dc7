package schemas

// AnalysisVersion is the version of the JSON form of an analysis. The report command checks it when
// it reads a saved analysis. Adding keys does not change the version.
const AnalysisVersion = 1

// A SavedAnalysis is an [Analysis] that was read from a file.
type SavedAnalysis struct {
	// File is the name of the file.
	File string
	Analysis
}

// An Analysis is the result of the analyze command. Exactly one field is set, according to the kind
// of record in the input.
//
// The command prints only that field as JSON. To decode the command's output, unmarshal it into the
// field's type, such as [RuleAnalysis], and not into an Analysis.
type Analysis struct {
	Rules      *RuleAnalysis
	Alignments *AlignmentAnalysis
	LCFRS      *LCFRSAnalysis
}

// Result returns the field of a that is set, and the [Summary] embedded in that field.
func (a *Analysis) Result() (any, *Summary) {
	if a.Alignments != nil {
		return a.Alignments, &a.Alignments.Summary
	}
	if a.LCFRS != nil {
		return a.LCFRS, &a.LCFRS.Summary
	}
	return a.Rules, &a.Rules.Summary
}

// A RuleAnalysis is the result of the analyze command for synchronous rules. It contains the tables
// of Huang et al. (2009).
//
// A rule that occurs several times in the input is counted each time. With --weight, each
// occurrence is counted as many times as its weight says.
type RuleAnalysis struct {
	Summary
	// Version is [AnalysisVersion], or 0 if the result was saved without a version.
	Version int `json:"version,omitempty"`
	// Weight is the name given to --weight, if any.
	Weight string `json:"weight,omitempty"`

	// Binarizable counts the rules whose branching factor is at most 2.
	Binarizable int64 `json:"binarizable"`
	// Monotone counts the rules whose permutation is ascending or descending.
	Monotone int64 `json:"monotone"`
	// Straight counts the monotone rules whose permutation is ascending, including all rules of
	// rank 0 or 1. Inverted counts the other monotone rules. Both are nil only if the result was
	// saved without these keys.
	Straight *int64 `json:"straight,omitempty"`
	Inverted *int64 `json:"inverted,omitempty"`

	// Rank counts all rules by their rank, which is their number of nonterminals.
	// NonBinarizableByRank counts only the non-binarizable rules. Together they give Figure 12 of
	// Huang et al.
	Rank                 Histogram `json:"rank"`
	NonBinarizableByRank Histogram `json:"non_binarizable_by_rank"`
	// BranchingFactor counts the rules by the least rank to which they can be factored.
	BranchingFactor Histogram `json:"branching_factor"`

	// Objectives lists the keys of Complexity, in the order in which they were requested. An
	// objective is a way to measure cost: "parse" is the cost of synchronous parsing, and
	// "3gram-target" is the cost of decoding with a trigram language model of the target. With
	// --objective none, Objectives, Complexity and MostCostly are empty.
	Objectives []string `json:"objectives"`
	// Complexity has one table for each objective, like Table 4 of Huang et al. The tables count
	// only the non-binarizable rules.
	Complexity map[string]ComplexityTable `json:"complexity"`

	// DistinctNonBinarizable is the number of distinct permutations among the non-binarizable
	// rules.
	DistinctNonBinarizable int64 `json:"distinct_non_binarizable"`
	// MostFrequent lists the few non-binarizable permutations with the highest counts. MostCostly
	// lists the few with the highest complexity under the first objective. Ties go to the
	// permutation that occurs first.
	MostFrequent []Example `json:"most_frequent"`
	MostCostly   []Example `json:"most_costly"`

	Grouping[RuleAnalysis]
}

// A ComplexityTable counts rules by their complexity under one objective. See [Complexity] for the
// meaning of the numbers. Each rule is counted in either Optimal or Unproven, but not both.
type ComplexityTable struct {
	// Optimal counts the rules whose least complexity was proven, by that complexity.
	Optimal Histogram `json:"optimal"`
	// CKYMin counts the rules by the complexity that the CKY approximation (Algorithm 2 of Huang et
	// al. 2009) achieves. It omits rules that are too long for CKY.
	CKYMin Histogram `json:"cky_min"`
	// Unproven counts the rules for which the search gave up, by the least complexity that it had
	// found.
	Unproven Histogram `json:"unproven"`

	// CKYSource counts the rules by the complexity of their best strategy that leaves no gaps in
	// the source, and CKYTarget by that of their best strategy that leaves no gaps in the target.
	// CKYMin uses the lower of the two complexities for each rule. Both histograms are nil only if
	// the result was saved without these keys.
	CKYSource Histogram `json:"cky_source,omitzero"`
	CKYTarget Histogram `json:"cky_target,omitzero"`
	// AsGood counts how often each approximation is optimal. It is nil only if the result was saved
	// without this key.
	AsGood *AsGood `json:"as_good,omitempty"`
}

// An AsGood counts, for each CKY approximation in a [ComplexityTable], the rules for which the
// approximation reaches the proven optimum (Huang et al. 2009, section 7.5).
type AsGood struct {
	CKYMin    int64 `json:"cky_min"`
	CKYSource int64 `json:"cky_source"`
	CKYTarget int64 `json:"cky_target"`
}

// A Complexity is the cost of one permutation under one objective.
//
// A parser applies a rule in steps, each of which combines two sets of nonterminals. The order of
// the steps is called a strategy. A strategy has complexity k if its most expensive step takes
// O(n^k) time on sentences of n words. For example, under the objective "parse", a binarizable rule
// has complexity 6, and the permutation (2,4,1,3) has complexity 8.
//
// Exactly one of Optimal and Unproven is nonzero.
type Complexity struct {
	// Optimal is the least complexity of any strategy, if the search proved it.
	Optimal int `json:"optimal,omitempty"`
	// Unproven is the least complexity found, if the search gave up. The optimum may be lower.
	Unproven int `json:"unproven,omitempty"`
	// CKYMin is the complexity that the CKY approximation achieves, or 0 if the permutation is too
	// long for CKY.
	CKYMin int `json:"cky_min,omitempty"`
}

// Best returns the least complexity that is known, whether or not it is proven optimal.
func (c Complexity) Best() int { return max(c.Optimal, c.Unproven) }

// An Example describes a non-binarizable permutation that occurs in the input.
type Example struct {
	// Permutation lists, in target order, the 1-based source position of each nonterminal.
	Permutation []int32 `json:"permutation"`
	// Count is the number of rules with this permutation.
	Count int64 `json:"count"`
	// BranchingFactor is the least rank to which those rules can be factored.
	BranchingFactor int `json:"branching_factor"`
	// Complexity maps the name of each objective to the permutation's complexity.
	Complexity map[string]Complexity `json:"complexity"`
	// First is the location of the first rule with this permutation.
	First Location `json:"first"`
	// Rule is the text of that first rule. Very long text is truncated, and bytes that are not
	// valid UTF-8 are escaped. Rule is empty if the input contains only permutations.
	Rule string `json:"rule,omitempty"`
}
