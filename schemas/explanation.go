package schemas

import "github.com/rulefold/rulefold/algo/strategy"

// An Explanation is the result of the explain command. It describes one permutation, which may come
// from a rule or from a sentence pair.
type Explanation struct {
	// Production is set if the command was given an LCFRS production. In that case no other field
	// is set.
	Production *ExplainedProduction `json:"-"`

	// Rule is the text of the rule, and Format is the name of its text format. They are set only if
	// the command was given a rule.
	Rule   string `json:"rule,omitempty"`
	Format string `json:"format,omitempty"`
	// Pair is set if the command was given a sentence pair. The fields below then describe the
	// permutation of the pair's matching.
	Pair *ExplainedPair `json:"pair,omitempty"`

	// Permutation lists, in target order, the 1-based source position of each nonterminal.
	Permutation []int32 `json:"permutation"`
	// These four fields have the same meaning as in a [RuleVerdict].
	Binarizable     bool   `json:"binarizable"`
	Monotone        bool   `json:"monotone"`
	BranchingFactor int    `json:"branching_factor"`
	Tree            string `json:"tree"`

	// Objectives lists the keys of Complexity, in the order in which they were requested.
	Objectives []string `json:"objectives"`
	// Complexity maps the name of each objective to the best strategy found for it. Objectives and
	// Complexity are empty for rank 0 or 1, where there is nothing to combine.
	Complexity map[string]ExplainedStrategy `json:"complexity"`
}

// Result returns the value that the command prints as JSON: e.Production if it is set, and
// otherwise e.
func (e *Explanation) Result() any {
	if e.Production != nil {
		return e.Production
	}
	return e
}

// An ExplainedStrategy is a [Complexity] together with a strategy that achieves it.
type ExplainedStrategy struct {
	Complexity
	// Strategy is the order in which to combine the nonterminals. In JSON it is nested pairs of
	// source positions: [[[2,4],1],3] combines 2 with 4, then adds 1, and then adds 3.
	Strategy strategy.Strategy `json:"strategy"`
}
