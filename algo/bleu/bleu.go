// Package bleu computes BLEU (Papineni et al. 2002), the usual measure of how closely translations
// match reference translations.
//
// The score of a corpus is not an average over its sentences. Instead, [Count] the n-grams of each
// sentence, [Counts.Merge] the counts, and call [Counts.Score] on the total. The words are compared
// exactly as they are given, so the result equals that of sacreBLEU with --tokenize none.
package bleu

import "math"

// Order is the length of the longest n-grams that are compared.
const Order = 4

// Counts are the numbers from which BLEU is computed, for one sentence or for many.
type Counts struct {
	// Matches[i] counts the translation's n-grams of i+1 words that are in a reference, and
	// Totals[i] counts all its n-grams of that length. An n-gram matches at most as often as it
	// occurs in a single reference.
	Matches, Totals [Order]int64
	// ReferenceWords is the length of the reference that is closest in length to the translation.
	// Of two that are equally close, it is that of the shorter.
	ReferenceWords int64
}

type ngram struct {
	words  [Order]string
	length int
}

func ngrams(words []string) map[ngram]int64 {
	counts := map[ngram]int64{}
	for start := range words {
		var g ngram
		for _, word := range words[start:min(start+Order, len(words))] {
			g.words[g.length], g.length = word, g.length+1
			counts[g]++
		}
	}
	return counts
}

// Count compares a translation with its references.
func Count(translation []string, references ...[]string) (c Counts) {
	distance := func(n int64) int64 { return max(n-int64(len(translation)), int64(len(translation))-n) }
	allowed := map[ngram]int64{}
	for i, reference := range references {
		for g, n := range ngrams(reference) {
			allowed[g] = max(allowed[g], n)
		}
		n := int64(len(reference))
		if d, best := distance(n), distance(c.ReferenceWords); i == 0 || d < best || d == best && n < c.ReferenceWords {
			c.ReferenceWords = n
		}
	}
	for g, n := range ngrams(translation) {
		c.Matches[g.length-1] += min(n, allowed[g])
		c.Totals[g.length-1] += n
	}
	return c
}

// Merge adds the counts of other sentences to c.
func (c *Counts) Merge(other Counts) {
	for i := range Order {
		c.Matches[i] += other.Matches[i]
		c.Totals[i] += other.Totals[i]
	}
	c.ReferenceWords += other.ReferenceWords
}

// BrevityPenalty returns the factor, at most 1, by which BLEU is reduced because the translations
// are shorter than the references.
func (c Counts) BrevityPenalty() float64 {
	if c.Totals[0] >= c.ReferenceWords {
		return 1
	}
	return math.Exp(1 - float64(c.ReferenceWords)/float64(c.Totals[0]))
}

// Score returns BLEU on a scale from 0 to 100: the geometric mean of the n-gram precisions, times
// the brevity penalty.
//
// As in sacreBLEU, the first length without a match counts as half a match, the second as a quarter,
// and so on. The score is 0 if no word matches, or if no translation has [Order] words.
func (c Counts) Score() float64 {
	if c.Matches[0] == 0 || c.Totals[Order-1] == 0 {
		return 0
	}
	logs, smoothed := 0.0, 1.0
	for i := range Order {
		matches := float64(c.Matches[i])
		if matches == 0 {
			smoothed /= 2
			matches = smoothed
		}
		logs += math.Log(matches / float64(c.Totals[i]))
	}
	return 100 * c.BrevityPenalty() * math.Exp(logs/Order)
}
