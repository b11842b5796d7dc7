// Minimum error rate training (Och 2003).
//
// Given some translations of each sentence, it looks for the weights under which the best-scoring
// translations have the highest BLEU. BLEU is a step function of the weights, so it has no useful
// gradient. But along a line in the space of weights, each translation's score is linear, and a
// sentence's best translation changes only at the corners of the upper envelope of those lines. So
// the best point on a line can be found exactly, and the search tries one line after another.

package tuning

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rulefold/rulefold/algo/bleu"
)

// A candidate is a translation, reduced to its features and its counts for BLEU.
type candidate struct {
	features []float64
	counts   bleu.Counts
}

// A pool contains the candidates of each sentence.
type pool [][]candidate

// A line is a candidate's score as a function of the step along a direction. On an envelope, from is
// the step at which the candidate becomes the best.
type line struct {
	slope, intercept, from float64
	counts                 *bleu.Counts
}

// envelope returns the candidates that are the best for some step, in the order of the steps.
func envelope(candidates []candidate, weights, direction []float64) []line {
	lines := make([]line, len(candidates))
	for i := range candidates {
		c := &candidates[i]
		lines[i] = line{slope: floats.Dot(direction, c.features), intercept: floats.Dot(weights, c.features), counts: &c.counts}
	}
	slices.SortFunc(lines, func(a, b line) int {
		return cmp.Or(cmp.Compare(a.slope, b.slope), cmp.Compare(b.intercept, a.intercept))
	})
	lines = slices.CompactFunc(lines, func(a, b line) bool { return a.slope == b.slope })
	upper := lines[:0]
	for _, l := range lines {
		for l.from = math.Inf(-1); len(upper) > 0; upper, l.from = upper[:len(upper)-1], math.Inf(-1) {
			last := upper[len(upper)-1]
			if l.from = (last.intercept - l.intercept) / (l.slope - last.slope); l.from > last.from {
				break
			}
		}
		upper = append(upper, l)
	}
	return upper
}

// searchLine returns the step along a direction, from -reach to reach, that gives the highest BLEU,
// and that BLEU. The step is in the middle of the best interval.
func (p pool) searchLine(weights, direction []float64, reach float64) (step, best float64) {
	type corner struct {
		at            float64
		before, after *bleu.Counts
	}
	var corners []corner
	var total bleu.Counts
	for _, candidates := range p {
		var before *bleu.Counts
		for _, l := range envelope(candidates, weights, direction) {
			if before == nil {
				total.Merge(*l.counts)
			} else {
				corners = append(corners, corner{l.from, before, l.counts})
			}
			before = l.counts
		}
	}
	slices.SortFunc(corners, func(a, b corner) int { return cmp.Compare(a.at, b.at) })
	best, from := -1.0, -reach
	for _, c := range append(corners, corner{at: reach, before: new(bleu.Counts), after: new(bleu.Counts)}) {
		if to := min(c.at, reach); to > from+minInterval {
			if score := total.Score(); score > best {
				step, best = (from+to)/2, score
			}
		}
		from = max(from, c.at)
		total.Merge(*c.after)
		total.Merge(negated(*c.before))
	}
	return step, best
}

// minInterval is the width below which an interval is taken to be an effect of rounding.
const minInterval = 1e-7

func negated(c bleu.Counts) bleu.Counts {
	for i := range bleu.Order {
		c.Matches[i], c.Totals[i] = -c.Matches[i], -c.Totals[i]
	}
	c.ReferenceWords = -c.ReferenceWords
	return c
}

// The effort of one optimization. The pool says little about weights that are far from those that
// produced it, so no step may be longer than maxStep, when the weights have length 1.
const (
	maxSweeps = 6
	maxStep   = 0.15
	// leastGain is the gain in BLEU for which another sweep is worth trying.
	leastGain = 0.005
)

// optimize returns better weights, of length 1, and their BLEU on the pool. A sweep searches along
// each axis, and along as many random directions (Cer, Jurafsky and Manning 2008).
func (p pool) optimize(random *rand.Rand, start []float64) (weights []float64, best float64) {
	weights = unit(slices.Clone(start))
	_, best = p.searchLine(weights, make([]float64, len(weights)), maxStep)
	for range maxSweeps {
		before := best
		for i := range 2 * len(weights) {
			direction := make([]float64, len(weights))
			if i%2 == 0 {
				direction[i/2] = 1
			} else {
				for j := range direction {
					direction[j] = random.NormFloat64()
				}
			}
			if step, score := p.searchLine(weights, unit(direction), maxStep); score > best {
				floats.AddScaled(weights, step, direction)
				weights, best = unit(weights), score
			}
		}
		if best < before+leastGain {
			break
		}
	}
	return weights, best
}

// unit scales v to length 1. Scaling the weights changes no translation.
func unit(v []float64) []float64 {
	if length := floats.Norm(v, 2); length > 0 {
		floats.Scale(1/length, v)
	}
	return v
}
