package schemas

// Aligned is the result of the align command for one sentence pair, as a line of JSON.
type Aligned struct {
	// Links are the word links of the best tree, in the notation of [Pair.Links].
	Links string `json:"links"`
	// Viterbi is the natural logarithm of the weight of the best tree, and Inside is the natural
	// logarithm of the total weight of all trees. Both are null if the pair has no tree.
	Viterbi *float64 `json:"viterbi"`
	Inside  *float64 `json:"inside"`
	// Tree is the best tree, or null if there is none. It shows a straight node as [a,b] and an
	// inverted node as <a,b>. The leaf i-j links source word i to target word j, the leaf i- is an
	// unlinked source word, and the leaf -j is an unlinked target word.
	Tree Text `json:"tree"`
	// Pruned reports whether the search skipped some trees. If it did, Viterbi and Inside are lower
	// bounds.
	Pruned bool `json:"pruned"`
	// Rejected reports whether the input record was rejected. A rejected record still gets an
	// output line, so that the output stays parallel to the input.
	Rejected bool `json:"rejected,omitempty"`
}

// An AlignedRow is the Parquet form of an [Aligned]. ITGTree corresponds to [Aligned.Tree], and the
// other fields to the fields of the same name.
//
// A Parquet file written by align has these columns, followed by the columns of a [Pair], which
// contain the links. The sentences of a rejected pair are null.
type AlignedRow struct {
	Viterbi  *float64 `parquet:"viterbi,optional"`
	Inside   *float64 `parquet:"inside,optional"`
	ITGTree  *string  `parquet:"itg_tree,optional"`
	Pruned   bool     `parquet:"pruned"`
	Rejected bool     `parquet:"rejected"`
}

// An Aligning is the result of the align command for a whole bitext.
type Aligning struct {
	Summary
	// Search names the search space: "enlarged" (Gascó et al. 2010) or "original" (Wu 1997).
	// It is empty if Symmetrize is set.
	Search string `json:"search"`
	// ByPosteriors reports whether the links were chosen by the posteriors of the grammar's HMMs,
	// instead of by the weights of its rules.
	ByPosteriors bool `json:"by_posteriors,omitempty"`
	// Symmetrize names the method that combined the links of the two HMMs. It is set only with
	// --model hmm, which finds no trees, and counts every pair as parsed.
	Symmetrize string `json:"symmetrize,omitempty"`
	Coverage
	// Links is the total number of links found.
	Links int64 `json:"links"`
	// Iterations describes each pass of training. It is empty if align was given a grammar, and so
	// did not train one.
	Iterations []Iteration `json:"iterations,omitempty"`
	// Gold scores the links against the gold alignment. It is set only with --gold.
	Gold *GoldScore `json:"gold,omitempty"`
	// Comparison compares the two search spaces. It is set only with --compare.
	Comparison *Comparison `json:"comparison,omitempty"`
}

// A GoldScore compares the links that align found with a gold alignment, in which each link is
// either sure or possible (Och and Ney 2003).
type GoldScore struct {
	// Pairs is the number of sentence pairs that were scored.
	Pairs int64 `json:"pairs"`
	// Found is the number of links that align found in the scored pairs, and Sure is the number of
	// sure gold links in those pairs.
	Found int64 `json:"found"`
	Sure  int64 `json:"sure"`
	// FoundSure counts the found links that are sure gold links. FoundPossible counts the found
	// links that are gold links of either kind, sure or possible.
	FoundSure     int64 `json:"found_sure"`
	FoundPossible int64 `json:"found_possible"`

	// Precision is FoundPossible/Found, Recall is FoundSure/Sure, and ErrorRate is 1 -
	// (FoundSure+FoundPossible)/(Found+Sure). Each is 0 if its denominator is 0.
	Precision float64 `json:"precision"`
	Recall    float64 `json:"recall"`
	ErrorRate float64 `json:"alignment_error_rate"`
}

// A Comparison reports how often the enlarged search finds a better tree than the original search.
// This is the experiment of Gascó et al. (2010), section 3.
type Comparison struct {
	// Better counts the pairs whose best tree is more probable in the enlarged search than in the
	// original search. Share is Better as a fraction of all accepted pairs.
	Better int64   `json:"better"`
	Share  float64 `json:"share"`
	// OnlyEnlarged counts the pairs that have a tree in the enlarged search but none in the
	// original search. They are included in Better.
	OnlyEnlarged int64 `json:"only_enlarged"`
}
