// The lexical stage of training, which gives inside-outside its start. It is IBM Model 1
// in both directions at once, with a prior that favours the diagonal (Dyer, Chahuneau and
// Smith 2013), and with a link counted as far as both directions agree on it (Liang,
// Taskar and Klein 2006). What agreement leaves of a word counts as its going unlinked.
//
// The counts are those of a bracketing grammar, so this stage needs no model of its own:
// the two directions' probabilities are the grammar's lexical weights, normalized by word.

package sitg

import (
	"math"

	"github.com/rulefold/rulefold/algo/itg"
)

// These were chosen on Romanian-English and on Europarl.
const (
	tension       = 4    // how fast the prior falls away from the diagonal
	nullShare     = 0.01 // the prior of having no partner
	invertedShare = 0.04 // of the syntactic rules, since the lexicon says nothing of order
)

// A linker finds the lexical stage's counts.
type linker struct {
	// totals are the sums of the weights of each word's rules, and nil at first, when
	// all rules are alike.
	totals [2][]float64

	prior   []float64    // for each two positions
	priors  [2][]float64 // summed for each position
	scores  [][2]float64 // for each leaf, how well it explains its word on either side
	weights [2][]float64 // summed for each position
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

// expect returns the counts of a pair, whose words all have a leaf to go unlinked by.
// Positions count from 1 here, and 0 is none.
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
				e.Leaves[x] = min(a, b) // The product of two guesses would link nothing.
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

// zeros returns n zero values, in the memory of s if that has room.
func zeros[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }
