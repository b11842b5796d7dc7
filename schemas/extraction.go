package schemas

// The kinds of synchronous rule that can be extracted.
const (
	// MinimalRules cannot be split into smaller ones (Galley et al. 2004; Zhang, Gildea
	// and Chiang 2008).
	MinimalRules = "minimal"
	// ComposedRules are made of one or more minimal GHKM rules (Galley et al. 2006).
	ComposedRules = "composed"
	// HieroRules are phrase pairs with nonterminals for smaller ones (Chiang 2007).
	HieroRules = "hiero"
)

// An Extraction accounts for the pairs read, or the sentences of a treebank, and the
// rules made from them.
type Extraction struct {
	Summary
	// Rules is [MinimalRules], [ComposedRules] or [HieroRules], and empty for a treebank.
	Rules string `json:"rules,omitempty"`
	// Method is "ghkm-target" or "ghkm-source", after the tree used, "phrase" if the
	// links alone were used, or "lcfrs" for a treebank, whose productions are always merged.
	Method string `json:"method"`
	// Occurrences counts the rules extracted, and RulesOut those written, which
	// are fewer if they were merged.
	Occurrences int64 `json:"occurrences"`
	RulesOut    int64 `json:"rules_out"`
}
