package schemas

// A Verification is the result of the verify command, which checks that a rewritten grammar is
// equivalent to its original. The command expands the virtual nonterminals of the rewritten
// grammar, and compares the resulting rules with the original rules. The Summary covers the files
// of both grammars.
type Verification struct {
	Summary
	// Equivalent reports whether no difference was found. Rejected records are not compared, so
	// check Rejected too.
	Equivalent bool `json:"equivalent"`

	// OriginalRules, RewrittenRules and DroppedRules count the rules that were read from the
	// original grammar, the rewritten grammar and the file of dropped rules.
	OriginalRules  int64 `json:"original_rules"`
	RewrittenRules int64 `json:"rewritten_rules"`
	DroppedRules   int64 `json:"dropped_rules"`
	// Sentences counts the trees that were checked, if the original is a treebank. OriginalRules is then
	// 0, Matched counts the trees that the grammar derives, and Equivalent reports whether it derives all.
	Sentences int64 `json:"sentences,omitempty"`
	// DroppedFile is the file of dropped rules, if one was read.
	DroppedFile string `json:"dropped_file,omitempty"`
	// VirtualRules counts the rewritten rules whose left-hand side does not occur in the original
	// grammar.
	VirtualRules int64 `json:"virtual_rules"`
	// Matched counts the original rules that were recovered from the rewritten grammar.
	Matched int64 `json:"matched"`

	// Differences maps each [Difference.Kind] to the number of differences of that kind.
	Differences map[string]int64 `json:"differences"`
	// FirstDifferences describes the first few differences.
	FirstDifferences []Difference `json:"first_differences,omitempty"`

	// UnmetLimits lists the reasons why the decoder or parser that reads the rewritten grammar's
	// format could not use the grammar as it is, even if it is equivalent. Each message says which
	// setting to change.
	UnmetLimits []string `json:"unmet_limits,omitempty"`
}

// A Difference describes one way in which a rewritten grammar differs from its original.
type Difference struct {
	// Kind says what is wrong. Four kinds concern a virtual nonterminal:
	//   - "undefined": the rule at Location uses it, but it has no rule of its own.
	//   - "ambiguous": it has more than one rule, at Location and at Other.
	//   - "cyclic": expanding its rule, at Location, leads back to the same nonterminal.
	//   - "unused": expanding the grammar never reaches its rule, at Location.
	//
	// Four kinds concern a fully expanded rule:
	//   - "missing": it occurs more often in the original grammar than in the rewritten grammar.
	//   - "extra": it occurs more often in the rewritten grammar than in the original grammar.
	//   - "scores": the original grammar has the same rule, at Other, with different scores.
	//   - "tree": the original grammar has the same rule with a different tree.
	//
	// Two kinds concern a tree of a treebank, at Location:
	//   - "underived": the grammar does not derive its phrases, such as the Subject, from its tags.
	//   - "lexicon": the grammar derives its phrases, but lacks the lexical production that is the Subject.
	Kind string `json:"kind"`
	// Location is in the original grammar for "missing", and otherwise in the rewritten grammar.
	Location
	// Other is the location of the second rule that is involved, if there is one.
	Other *Location `json:"other,omitempty"`
	// Subject is the label of the virtual nonterminal, or the text of the expanded rule.
	Subject string `json:"subject"`
	// Detail says which score differs, and how.
	Detail string `json:"detail,omitempty"`
}
