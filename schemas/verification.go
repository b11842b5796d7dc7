package schemas

// A Verification says whether a rewritten grammar means what its original does.
// Its Summary covers the files of both.
type Verification struct {
	Summary
	// Equivalent is whether no difference was found. It says nothing of the
	// records that were rejected.
	Equivalent bool `json:"equivalent"`

	// OriginalRules, RewrittenRules and DroppedRules count the rules read.
	OriginalRules  int64 `json:"original_rules"`
	RewrittenRules int64 `json:"rewritten_rules"`
	DroppedRules   int64 `json:"dropped_rules"`
	// DroppedFile is the file of dropped rules, if one was read.
	DroppedFile string `json:"dropped_file,omitempty"`
	// VirtualRules are the rewritten rules whose left-hand side the original
	// does not have.
	VirtualRules int64 `json:"virtual_rules"`
	// Matched counts the original's rules that were found again.
	Matched int64 `json:"matched"`

	// Differences counts them by their Kind, and FirstDifferences describes a few.
	Differences      map[string]int64 `json:"differences"`
	FirstDifferences []Difference     `json:"first_differences,omitempty"`

	// UnmetLimits says why the tool of the rewritten grammar's format could not use it as
	// it is, even if it is equivalent, and which setting to change.
	UnmetLimits []string `json:"unmet_limits,omitempty"`
}

// A Difference is a place at which two grammars differ.
type Difference struct {
	// Kind is, for a virtual nonterminal,
	//   - "undefined": it has no rule, and is used here;
	//   - "ambiguous": it has this rule, and the Other;
	//   - "cyclic": this rule of it leads back to it;
	//   - "unused": no rule of the grammar leads to this rule of it;
	//
	// and for a rule,
	//   - "missing": the original has it more often;
	//   - "extra": the rewritten grammar has it more often;
	//   - "scores": the original has it with different scores, at Other;
	//   - "tree": the original has it with a different tree.
	Kind string `json:"kind"`
	Location
	Other *Location `json:"other,omitempty"`
	// Subject is the nonterminal's label, or the rule once it is expanded.
	Subject string `json:"subject"`
	// Detail says which score differs, and how.
	Detail string `json:"detail,omitempty"`
}
