package schemas

// An Extraction accounts for the pairs read, or the sentences of a treebank, and the
// rules made from them.
type Extraction struct {
	Summary
	// Method is "phrase", "ghkm-target" or "ghkm-source", after the tree used, or
	// "lcfrs" for a treebank, whose productions are always merged.
	Method string `json:"method"`
	// Occurrences counts the rules extracted, and RulesOut those written, which
	// are fewer if they were merged.
	Occurrences int64 `json:"occurrences"`
	RulesOut    int64 `json:"rules_out"`
}
