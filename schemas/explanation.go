package schemas

import "github.com/rulefold/rulefold/algo/strategy"

// An Explanation is everything that can be said of one permutation.
type Explanation struct {
	// Production is set, and nothing else is, if it is of an LCFRS production instead.
	Production *ExplainedProduction `json:"-"`

	// Rule and Format are set if the permutation was read from a rule.
	Rule   string `json:"rule,omitempty"`
	Format string `json:"format,omitempty"`
	// Pair is set if it is that of a sentence pair's matching.
	Pair *ExplainedPair `json:"pair,omitempty"`

	Permutation     []int32 `json:"permutation"`
	Binarizable     bool    `json:"binarizable"`
	Monotone        bool    `json:"monotone"`
	BranchingFactor int     `json:"branching_factor"`
	Tree            string  `json:"tree"`

	// Objectives are the keys of Complexity, in the order asked for. Both are
	// empty below rank 2, where there is nothing to combine.
	Objectives []string                     `json:"objectives"`
	Complexity map[string]ExplainedStrategy `json:"complexity"`
}

// Result returns what the command prints as JSON.
func (e *Explanation) Result() any {
	if e.Production != nil {
		return e.Production
	}
	return e
}

// An ExplainedStrategy is a complexity and a strategy that has it.
type ExplainedStrategy struct {
	Complexity
	Strategy strategy.Strategy `json:"strategy"`
}
