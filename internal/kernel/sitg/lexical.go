// This file implements the stage of training that finds the starting weights for
// inside-outside. It runs IBM Model 1 in both directions at once, with a prior that favours links
// near the diagonal (Dyer, Chahuneau and Smith 2013). A link is counted only to the extent that
// both directions agree on it (Liang, Taskar and Klein 2006). If the counts of a word's links sum
// to less than 1, the remainder counts towards the word being unlinked.
//
// The resulting counts are counts of the rules of a bracketing grammar, so this stage needs no
// model of its own. The probabilities for each direction are the grammar's lexical weights,
// normalized by word.

package sitg

import (
	"math"

	"github.com/rulefold/rulefold/algo/itg"
)

// These values were tuned on Romanian-English and Europarl data.
const (
	tension       = 4    // how fast the prior decreases away from the diagonal
	nullShare     = 0.01 // the prior probability that a word is unlinked
	invertedShare = 0.04 // the inverted rule's fixed share, since this stage cannot learn order
)

// A linker computes the expected counts of the lexical stage.
type linker struct {
	// totals[side][word] is the sum of the weights of the rules that pair that word with a word on
	// the other side. It is nil in the first iteration, when all rules have the same weight.
	totals [2][]float64

	prior   []float64    // for each source position and target position
	priors  [2][]float64 // the sum of prior for each position of each side
	scores  [][2]float64 // for each leaf, how well it explains its word on each side
	weights [2][]float64 // the sum of scores for each position of each side
}

func (l *lexicon) sumByWord() (totals [2][]float64) {
	for side := range totals {
		totals[side] = make([]float64, len(l.words[side].Names))
		for i := range l.lexical {
			if r := &l.lexical[i]; r.words[1-side] != noWord {
				totals[side][r.words[side]] += r.weight
			}
		}
	}
	return totals
}

// expect returns the expected counts for the pair in r. Every word of the pair must have a leaf for
// a null rule. In this function positions count from 1, and 0 means no word.
func (l *linker) expect(r *reading) itg.Expectation {
	leaves, n, m := r.pair.Leaves, r.pair.Source.Len, r.pair.Target.Len
	l.priors = [2][]float64{zeros(l.priors[0], n+1), zeros(l.priors[1], m+1)}
	l.prior = zeros(l.prior, (n+1)*(m+1))
	for i := 1; i <= n; i++ {
		for k := 1; k <= m; k++ {
			p := math.Exp(-tension * math.Abs((float64(i)-0.5)/float64(n)-(float64(k)-0.5)/float64(m)))
			l.prior[i*(m+1)+k] = p
			l.priors[0][i] += p
			l.priors[1][k] += p
		}
	}

	l.weights, l.scores = [2][]float64{zeros(l.weights[0], n+1), zeros(l.weights[1], m+1)}, zeros(l.scores, len(leaves))
	for x, leaf := range leaves {
		at := [2]int{leaf.Source + 1, leaf.Target + 1}
		for side, position := range at {
			if position == 0 {
				continue
			}
			score := nullShare * leaf.Weight
			if at[1-side] > 0 {
				score = (1 - nullShare) * leaf.Weight * l.prior[at[0]*(m+1)+at[1]] / l.priors[side][position]
			}
			if totals := l.totals[1-side]; totals != nil {
				score /= totals[r.words[1-side][at[1-side]]]
			}
			l.scores[x][side] = score
			l.weights[side][position] += score
		}
	}

	e := itg.Expectation{Leaves: make([]float64, len(leaves))}
	linked := [2][]float64{zeros(l.priors[0], n+1), zeros(l.priors[1], m+1)}
	nodes := float64(n + m - 1)
	for x, leaf := range leaves {
		if i, k := leaf.Source+1, leaf.Target+1; i > 0 && k > 0 {
			a, b := l.scores[x][0]/l.weights[0][i], l.scores[x][1]/l.weights[1][k]
			if e.Leaves[x] = a * b; l.totals[0] == nil {
				e.Leaves[x] = min(a, b) // At first, a*b is too small to link anything.
			}
			linked[0][i] += e.Leaves[x]
			linked[1][k] += e.Leaves[x]
			nodes -= e.Leaves[x]
		}
	}
	for x, leaf := range leaves {
		if i, k := leaf.Source+1, leaf.Target+1; i == 0 || k == 0 {
			e.Leaves[x] = max(1-linked[0][i]-linked[1][k], 0)
		}
	}
	e.Rules = []float64{(1 - invertedShare) * nodes, invertedShare * nodes}
	return e
}

// zeros returns a slice of n zero values, reusing the memory of s if it is large enough.
func zeros[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }
