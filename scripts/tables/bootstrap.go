package main

import (
	"math/rand/v2"
	"slices"

	"github.com/rulefold/rulefold/algo/bleu"
)

// resamples is the number of test sets that the bootstrap draws.
const resamples = 1000

// An estimate is a figure for the test set, and its 95% confidence interval.
type estimate struct{ value, low, high float64 }

// bootstrap estimates a statistic of n sentences, by computing it for test sets that are drawn from
// them with replacement (Koehn 2004). Every call with the same n draws the same sets.
func bootstrap(n int, statistic func(sentences []int) float64) estimate {
	sentences, values := make([]int, n), make([]float64, resamples)
	for i := range sentences {
		sentences[i] = i
	}
	e, random := estimate{value: statistic(sentences)}, rand.New(rand.NewPCG(2004, 1))
	for i := range values {
		for j := range sentences {
			sentences[j] = random.IntN(n)
		}
		values[i] = statistic(sentences)
	}
	slices.Sort(values)
	e.low, e.high = values[resamples/40], values[resamples-1-resamples/40]
	return e
}

func (t *trial) bleuOf(sentences []int) float64 {
	var total bleu.Counts
	for _, i := range sentences {
		total.Merge(t.Sentences[i].Counts)
	}
	return total.Score()
}

func (t *trial) bleu() estimate { return bootstrap(len(t.Sentences), t.bleuOf) }

// gainOver returns how much higher the BLEU of t is than that of other. Both are measured on the
// same test sets, so the interval is much narrower than those of the two scores.
func (t *trial) gainOver(other *trial) estimate {
	return bootstrap(len(t.Sentences), func(sentences []int) float64 { return t.bleuOf(sentences) - other.bleuOf(sentences) })
}

// sameScore is the difference below which two scores of a sentence count as equal.
const sameScore = 1e-6

// searchErrors returns the percentage of the sentences for which one of the others, which must have
// the same model, found a translation with a higher score.
func (t *trial) searchErrors(others []*trial) estimate {
	return bootstrap(len(t.Sentences), func(sentences []int) float64 {
		errors := 0
		for _, i := range sentences {
			if slices.ContainsFunc(others, func(o *trial) bool { return o.Sentences[i].Score > t.Sentences[i].Score+sameScore }) {
				errors++
			}
		}
		return 100 * float64(errors) / float64(len(sentences))
	})
}

// differences counts the sentences that t and other translate differently.
func (t *trial) differences(other *trial) (n int64) {
	for i, s := range t.Sentences {
		if s.Translation != other.Sentences[i].Translation {
			n++
		}
	}
	return n
}
