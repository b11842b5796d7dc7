package schemas

// The kinds of synchronous rule that the extract command can produce.
const (
	// MinimalRules are rules that cannot be split into smaller rules (Galley et al. 2004; Zhang,
	// Gildea and Chiang 2008).
	MinimalRules = "minimal"
	// ComposedRules are made of one or more minimal GHKM rules (Galley et al. 2006).
	ComposedRules = "composed"
	// HieroRules are phrase pairs in which smaller phrase pairs may be replaced by nonterminals
	// (Chiang 2007).
	HieroRules = "hiero"
)

// An Extraction is the result of the extract command. Its Records field counts the sentence pairs
// that were read, or the sentences of a treebank.
type Extraction struct {
	Summary
	// Rules is [MinimalRules], [ComposedRules] or [HieroRules]. It is empty for a treebank.
	Rules string `json:"rules,omitempty"`
	// Method says what the rules were extracted from:
	//   - "ghkm-target": the links and the target trees.
	//   - "ghkm-source": the links and the source trees.
	//   - "phrase": the links alone.
	//   - "lcfrs": a treebank.
	Method string `json:"method"`
	// Markovized is "head-outward" or "head-driven" if the trees of a treebank were binarized. The grammar
	// then derives more than the treebank's own productions do.
	Markovized string `json:"markovized,omitempty"`
	// Occurrences counts the rules that were extracted, including repeats.
	Occurrences int64 `json:"occurrences"`
	// RulesOut counts the rules that were written. It can be less than Occurrences if repeated
	// rules were merged. The productions of a treebank are always merged.
	RulesOut int64 `json:"rules_out"`
}
