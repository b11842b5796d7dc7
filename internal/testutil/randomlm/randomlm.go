// Package randomlm makes small random language models, and scores sentences straight from the
// definition of back-off. Tests compare package ngram, and the decoder, with it.
package randomlm

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/ngram"
)

// A Model maps each n-gram, with spaces between its words, to its score and its back-off weight.
type Model struct {
	Order int
	Grams map[string][2]float64
	// Fast is the same model.
	Fast *ngram.Model
}

// New returns a model of the given words. Like a pruned model, it may lack the parts of its
// n-grams. Unlike a real model, its probabilities do not sum to 1.
func New(random *rand.Rand, order int, words ...string) *Model {
	m, words := &Model{Order: order, Grams: map[string][2]float64{}}, append(slices.Clip(words), ngram.Begin, ngram.End, ngram.Unknown)
	var b ngram.Builder
	add := func(gram ...string) {
		values := [2]float64{-3 * random.Float64()}
		if len(gram) < order && random.IntN(3) > 0 {
			values[1] = 0.5 - 2*random.Float64()
		}
		if b.Add(gram, values[0], values[1]) == nil { // It refuses an n-gram that was drawn before.
			m.Grams[strings.Join(gram, " ")] = values
		}
	}
	for _, word := range words {
		add(word)
	}
	for n := 2; n <= order; n++ {
		for range random.IntN(8 * n * n) {
			gram := make([]string, n)
			for i := range gram {
				gram[i] = words[random.IntN(len(words))]
			}
			add(gram...)
		}
	}
	m.Fast = b.Model()
	return m
}

// Sentence returns the score of the words and of the end mark.
func (m *Model) Sentence(words []string) (score float64) {
	known := slices.Concat([]string{ngram.Begin}, words, []string{ngram.End})
	for i, word := range known {
		if _, ok := m.Grams[word]; !ok {
			known[i] = ngram.Unknown
		}
	}
	for end := 2; end <= len(known); end++ {
		score += m.last(known[max(end-m.Order, 0):end])
	}
	return score
}

// last returns the score of the last word of gram after the others.
func (m *Model) last(gram []string) float64 {
	if values, ok := m.Grams[strings.Join(gram, " ")]; ok {
		return values[0]
	}
	return m.Grams[strings.Join(gram[:len(gram)-1], " ")][1] + m.last(gram[1:])
}
