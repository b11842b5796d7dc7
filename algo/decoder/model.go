package decoder

import "github.com/rulefold/rulefold/algo/ngram"

// The features that the decoder computes itself. If a rule has a feature with one of these names,
// the two values are added.
const (
	// LanguageModel is the base-10 logarithm of the translation's probability, with the marks at
	// both ends of the sentence.
	LanguageModel = "LanguageModel"
	// Words is the number of words in the translation.
	Words = "Words"
	// Glue is the number of joins between the pieces of the translation: one less than the number
	// of pieces.
	Glue = "Glue"
	// PassThrough is the number of words that were copied from the sentence to the translation.
	PassThrough = "PassThrough"
)

// The numbers of those features in every grammar.
const (
	lmFeature int32 = iota
	wordsFeature
	glueFeature
	passFeature
)

// A Feature is a named value of a rule or a derivation.
type Feature struct {
	Name  string
	Value float64
}

// A Model contains everything but the rules that a [Builder] needs. All the fields are optional.
type Model struct {
	// Weights maps the name of each feature to its weight. A feature that it lacks has weight 0.
	Weights map[string]float64
	// LM is the language model.
	LM *ngram.Model
	// SourceSide selects source-side binarization instead of synchronous binarization.
	SourceSide bool
	// DropNonBinarizable leaves out the rules that have no binary form.
	DropNonBinarizable bool
	// VirtualPrefix, if it is not empty, begins the label of every virtual nonterminal in a grammar
	// that has been binarized already. Glue never joins such a nonterminal. With SourceSide, the
	// original rules are put back together.
	VirtualPrefix string
}
