package schemas

// Aligned is what align says of one pair, as a line of JSON.
type Aligned struct {
	// Links are written as in a [Pair].
	Links string `json:"links"`
	// Viterbi is the weight of the best tree and Inside that of all trees, as natural
	// logarithms. They are null if there is no tree.
	Viterbi *float64 `json:"viterbi"`
	Inside  *float64 `json:"inside"`
	// Tree has [a,b] for a straight node and <a,b> for an inverted one. Its leaves are
	// i-j, i- and -j.
	Tree Text `json:"tree"`
	// Pruned says that only some trees were searched, so both weights are lower bounds.
	Pruned bool `json:"pruned"`
	// Rejected marks the line that a bad record keeps.
	Rejected bool `json:"rejected,omitempty"`
}

// An AlignedRow is an [Aligned] in Parquet. What align writes has these columns, and then
// those of a [Pair], whose sentences are null if it was rejected.
type AlignedRow struct {
	Viterbi  *float64 `parquet:"viterbi,optional"`
	Inside   *float64 `parquet:"inside,optional"`
	ITGTree  *string  `parquet:"itg_tree,optional"`
	Pruned   bool     `parquet:"pruned"`
	Rejected bool     `parquet:"rejected"`
}

// An Aligning is the result of aligning a bitext.
type Aligning struct {
	Summary
	// Search is "enlarged" or "original".
	Search string `json:"search"`
	Coverage
	Links int64 `json:"links"`
	// Iterations are those of the training, if no grammar was given.
	Iterations []Iteration `json:"iterations,omitempty"`
	Gold       *GoldScore  `json:"gold,omitempty"`
	Comparison *Comparison `json:"comparison,omitempty"`
}

// A GoldScore compares the links found with sure and possible ones (Och and Ney 2003).
type GoldScore struct {
	Pairs int64 `json:"pairs"`
	// Found counts the links of those pairs, and Sure their sure gold links.
	Found int64 `json:"found"`
	Sure  int64 `json:"sure"`
	// FoundSure counts the links that are both. FoundPossible counts those found that
	// are gold links of either kind.
	FoundSure     int64 `json:"found_sure"`
	FoundPossible int64 `json:"found_possible"`

	// A share of nothing is 0.
	Precision float64 `json:"precision"`
	Recall    float64 `json:"recall"`
	ErrorRate float64 `json:"alignment_error_rate"`
}

// A Comparison is the experiment of Gascó et al. (2010), section 3.
type Comparison struct {
	// Better counts the pairs whose best tree is more probable in the enlarged search
	// than in the original one, and Share is their part of all the records.
	Better int64   `json:"better"`
	Share  float64 `json:"share"`
	// OnlyEnlarged counts those among them that have no tree in the original search.
	OnlyEnlarged int64 `json:"only_enlarged"`
}
