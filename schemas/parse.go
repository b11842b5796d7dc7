package schemas

// Parsed is the result of the parse command for one sentence pair, as a line of JSON.
type Parsed struct {
	// Parsed reports whether the pair has a parse.
	Parsed bool `json:"parsed"`
	// Viterbi is the natural logarithm of the weight of the best derivation, and Inside is the
	// natural logarithm of the total weight of all derivations. Both are null if the pair has no
	// parse.
	Viterbi *float64 `json:"viterbi"`
	Inside  *float64 `json:"inside"`
	// ChartItems is the number of items in the parser's chart, a measure of the work done.
	ChartItems int64 `json:"chart_items"`
	// Multitree is the best derivation, as one bracketed tree over both sentences. SourceTree and
	// TargetTree are the trees that it gives each sentence. All three are null if the pair has no
	// parse.
	SourceTree Text `json:"source_tree"`
	TargetTree Text `json:"target_tree"`
	Multitree  Text `json:"multitree"`
	// Master is the sentence that the parser read from left to right: "source" or "target".
	Master Text `json:"master"`
	// Reason says why the pair has no parse.
	Reason string `json:"reason,omitempty"`
	// Rejected reports whether the input record was rejected. A rejected record still gets an
	// output line, so that the output stays parallel to the input.
	Rejected bool `json:"rejected,omitempty"`
}

// A ParsedRow is the Parquet form of a [Parsed], and its fields have the same meanings. A Parquet
// file written by parse has these columns, followed by the columns of a [Pair].
type ParsedRow struct {
	Parsed     bool     `parquet:"parsed"`
	Viterbi    *float64 `parquet:"viterbi,optional"`
	Inside     *float64 `parquet:"inside,optional"`
	ChartItems int64    `parquet:"chart_items"`
	SourceTree *string  `parquet:"source_tree,optional"`
	TargetTree *string  `parquet:"target_tree,optional"`
	Multitree  *string  `parquet:"multitree,optional"`
	Master     *string  `parquet:"master,optional,dict"`
	Reason     *string  `parquet:"reason,optional"`
	Rejected   bool     `parquet:"rejected"`
}

// A Parsing is the result of the parse command for a whole corpus.
type Parsing struct {
	Summary
	Coverage
	// ChartItems is the total number of chart items over all pairs.
	ChartItems int64 `json:"chart_items"`
}

// A Coverage counts the sentence pairs that a parser could parse, and the problems that it met.
type Coverage struct {
	// Parsed counts the pairs that have a parse. Words is the total number of words in those pairs,
	// source and target together.
	Parsed int64 `json:"parsed"`
	Words  int64 `json:"words"`
	// Pruned counts the pairs for which the search skipped some trees.
	Pruned int64 `json:"pruned"`
	// TooLarge counts the pairs that were abandoned because their chart exceeded its size limit.
	TooLarge int64 `json:"chart_too_large"`
	// UnknownWords counts the pairs (not the words) that contain a word found in no rule.
	UnknownWords int64 `json:"unknown_words"`
}
