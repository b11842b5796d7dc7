package schemas

// Parsed is what parse says of one pair, as a line of JSON.
type Parsed struct {
	Parsed bool `json:"parsed"`
	// Viterbi is the weight of the best derivation and Inside that of all, as natural
	// logarithms. They and the trees are null if there is none.
	Viterbi    *float64 `json:"viterbi"`
	Inside     *float64 `json:"inside"`
	ChartItems int64    `json:"chart_items"`
	SourceTree Text     `json:"source_tree"`
	TargetTree Text     `json:"target_tree"`
	Multitree  Text     `json:"multitree"`
	// Master is "source" or "target".
	Master Text `json:"master"`
	// Reason says why there is no parse.
	Reason string `json:"reason,omitempty"`
	// Rejected marks the line that a bad record keeps.
	Rejected bool `json:"rejected,omitempty"`
}

// A ParsedRow is a [Parsed] in Parquet. What parse writes has these columns, and then
// those of a [Pair].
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

// A Parsing is the result of parsing aligned pairs.
type Parsing struct {
	Summary
	Coverage
	// ChartItems is the total of the pairs'.
	ChartItems int64 `json:"chart_items"`
}

// A Coverage counts how the pairs fared in a parser.
type Coverage struct {
	// Parsed counts those that have a tree, and Words their words, on both sides.
	Parsed int64 `json:"parsed"`
	Words  int64 `json:"words"`
	// Pruned counts those whose search was not exact.
	Pruned int64 `json:"pruned"`
	// TooLarge counts those whose chart grew past its limit.
	TooLarge int64 `json:"chart_too_large"`
	// UnknownWords counts those that have a word which is in no rule.
	UnknownWords int64 `json:"unknown_words"`
}
