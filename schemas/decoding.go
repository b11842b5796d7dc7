package schemas

// SentenceSchema is the kind of record that the decode command reads, and TranslationSchema is the
// kind that it writes. TranslationVersion is the version of files whose rows are a [TranslationRow].
const (
	SentenceSchema     = "sentences"
	TranslationSchema  = "translations"
	TranslationVersion = 1
)

// A Translation is the result of the decode command for one sentence, as a line of JSON.
type Translation struct {
	// Translation, Score and Features describe the best translation, as in a [Hypothesis]. They are
	// null if the sentence has no translation.
	Translation *string            `json:"translation"`
	Score       *float64           `json:"score"`
	Features    map[string]float64 `json:"features"`
	// Edges is the number of items that the search proposed, a measure of the work done.
	Edges int64 `json:"edges"`
	// NBest lists the best distinct translations, including the first, if the job asked for them.
	NBest []Hypothesis `json:"nbest,omitempty"`
	// Rejected reports whether the sentence was rejected. A rejected sentence still gets an output
	// line, so that the output stays parallel to the input.
	Rejected bool `json:"rejected,omitempty"`
}

// A Hypothesis is one translation of a sentence.
type Hypothesis struct {
	// Translation contains the words, with a space between each two.
	Translation string `json:"translation"`
	// Score is the sum of weight times value over the Features of the translation's best
	// derivation. If the grammar has more than 100 features, Features omits those of them that are 0.
	Score    float64            `json:"score"`
	Features map[string]float64 `json:"features"`
}

// A TranslationRow is one translation as a Parquet row. A sentence has a row for each of its best
// translations, or one row with nulls if it has none.
type TranslationRow struct {
	// Line is the sentence's line in the input, and Rank is the translation's place among those of
	// the sentence. Both count from 1.
	Line   int64  `parquet:"line"`
	Rank   int32  `parquet:"rank"`
	Source string `parquet:"source"`
	// The other fields are as in a [Translation], except that Features is JSON text.
	Translation *string  `parquet:"translation,optional"`
	Score       *float64 `parquet:"score,optional"`
	Features    *string  `parquet:"features,optional"`
	Edges       int64    `parquet:"edges"`
	Rejected    bool     `parquet:"rejected"`
}

// A Decoding is the result of the decode command. The records of its Summary are the sentences.
type Decoding struct {
	Summary
	// Grammar describes each file of the grammar. UsableRules counts the rules whose source side
	// fits one of the sentences, which are the only ones that are loaded.
	Grammar     []Input `json:"grammar,omitempty"`
	UsableRules int64   `json:"usable_rules"`
	// Binarization is "synchronous" or "source". Beam is the pop limit, or 0 if nothing was pruned.
	Binarization string `json:"binarization"`
	Beam         int    `json:"beam"`
	// Translated counts the sentences that have a translation.
	Translated int64 `json:"translated"`
	// PassedThrough counts the words that the best translations copy from their sentences.
	PassedThrough int64 `json:"passed_through"`
	// Edges is the sum of [Translation.Edges].
	Edges int64 `json:"edges"`
	// BLEU is the score of the best translations, from 0 to 100, and BLEUCounts are the counts that
	// it comes from. Both are nil unless the job had reference translations.
	BLEU       *float64    `json:"bleu,omitempty"`
	BLEUCounts *BLEUCounts `json:"bleu_counts,omitempty"`
}

// BLEUCounts are the counts from which BLEU is computed.
type BLEUCounts struct {
	// Totals counts the n-grams of the translations, for n from 1 to 4. Matches counts those that
	// are in a reference.
	Matches []int64 `json:"matches"`
	Totals  []int64 `json:"totals"`
	// ReferenceWords is the total length of the references. If a sentence has several, it counts
	// the one that is closest in length to the translation.
	ReferenceWords int64 `json:"reference_words"`
}
