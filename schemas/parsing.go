package schemas

import (
	"bytes"
	"encoding/json"
)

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

// Text is a string that is null in JSON if it is empty.
type Text string

// MarshalJSON implements [json.Marshaler].
func (t Text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false) // Trees are full of angle brackets.
	err := e.Encode(string(t))
	return b.Bytes(), err
}

// A PairParse is an [Aligned] in Parquet. What align writes has these columns, and then
// those of a [Pair], whose sentences are null if it was rejected.
type PairParse struct {
	Viterbi  *float64 `parquet:"viterbi,optional"`
	Inside   *float64 `parquet:"inside,optional"`
	ITGTree  *string  `parquet:"itg_tree,optional"`
	Pruned   bool     `parquet:"pruned"`
	Rejected bool     `parquet:"rejected"`
}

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

// A PairMultitree is a [Parsed] in Parquet. What parse writes has these columns, and then
// those of a [Pair].
type PairMultitree struct {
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

// A flat model's file begins with a line of its header and its version.
const (
	FlatModelHeader  = "rulefold flat model"
	FlatModelVersion = 1
)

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

// An Alignment is the result of aligning a bitext.
type Alignment struct {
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

// A Training is the result of learning a grammar.
type Training struct {
	Summary
	// Model is "sitg" or "flat".
	Model      string      `json:"model"`
	Iterations []Iteration `json:"iterations"`
}

// An Iteration is one pass of training over the pairs.
type Iteration struct {
	// Stage is "inside-outside", or before that "lexical" for a SITG and "counting" for a
	// flat model. Number counts from 1 in each.
	Stage  string `json:"stage"`
	Number int    `json:"number"`
	Coverage
	// LogLikelihood is that of the pairs parsed, under the grammar that the pass began
	// with. Only inside-outside has one.
	LogLikelihood *float64 `json:"log_likelihood,omitempty"`
}
