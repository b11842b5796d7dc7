package hmm

import (
	"math"
	"strings"
)

// A Matrix has a row for each word of one sentence, and a column for each word of the other.
type Matrix struct {
	rows, columns int
	values        []float64
}

// At returns the value in the given row and column.
func (m *Matrix) At(row, column int) float64 { return m.values[row*m.columns+column] }

func (m *Matrix) row(j int) []float64 { return m.values[j*m.columns:][:m.columns] }

// reset makes m a matrix of zeros, reusing its memory.
func (m *Matrix) reset(rows, columns int) {
	m.rows, m.columns, m.values = rows, columns, append(m.values[:0], make([]float64, rows*columns)...)
}

// A Linker computes the posteriors of one sentence pair at a time. It takes memory in proportion to
// the square of the pair's length. It is not safe for concurrent use.
type Linker struct {
	Lexicon *Lexicon
	// Jumps are the HMM's parameters for each direction. If they are nil, the model is Model 1.
	Jumps *[2]Jumps
	// Counts, if it is not nil, receives the expected number of each jump.
	Counts *[2]Jumps

	// Posteriors[side].At(j, i) is the probability that word j of that side is linked to word i of
	// the other side, in that side's direction. What a row lacks of 1 is the probability of no link.
	Posteriors [2]Matrix

	seen  [2]map[string]word
	words [2][]word
	chain chain
	prior Matrix
}

// maxSeen bounds the number of words that a Linker remembers having looked up.
const maxSeen = 1 << 16

// Read sets l.Posteriors to those of a sentence pair.
func (l *Linker) Read(sentences [2][]string) {
	for side, sentence := range sentences {
		if l.words[side] = l.words[side][:0]; l.seen[side] == nil || len(l.seen[side]) > maxSeen {
			l.seen[side] = map[string]word{}
		}
		for _, text := range sentence {
			w, seen := l.seen[side][text]
			if !seen {
				text = strings.Clone(text) // The caller may reuse the sentence's memory.
				w = l.Lexicon.lookUp(side, text)
				l.seen[side][text] = w
			}
			l.words[side] = append(l.words[side], w)
		}
		l.Posteriors[side].reset(len(sentence), len(sentences[1-side]))
	}
	l.Lexicon.translate(&l.Posteriors, l.words)
	if l.Jumps == nil {
		l.model1()
		return
	}
	for side := range l.Posteriors {
		var counts *Jumps
		if l.Counts != nil {
			counts = &l.Counts[side]
		}
		l.chain.posteriors(&l.Posteriors[side], l.words[side], &l.Jumps[side], counts)
	}
}

// Agreed returns the probability that both directions link source word i to target word k.
func (l *Linker) Agreed(i, k int) float64 {
	a, b := l.Posteriors[0].At(i, k), l.Posteriors[1].At(k, i)
	if len(l.Lexicon.words.links) == 0 {
		return min(a, b) // Without any counts, the product is too small to link anything.
	}
	return a * b
}

// Model 1 has a prior that favours links near the diagonal (Dyer, Chahuneau and Smith 2013).
const (
	tension    = 1.5  // how fast the prior decreases away from the diagonal
	model1Null = 0.02 // the prior probability that a word is unlinked
)

// model1 turns the translation probabilities in l.Posteriors into the posteriors of Model 1.
func (l *Linker) model1() {
	for side := range l.Posteriors {
		t := &l.Posteriors[side]
		// The prior of a link is exp(-tension * |x-y|), for the relative positions x and y of its
		// words. That is the smaller of two ratios, which need only one exponential for each word.
		l.prior.reset(2, t.columns)
		up, down := l.prior.row(0), l.prior.row(1)
		for i := range up {
			up[i] = math.Exp(tension * (float64(i) + 0.5) / float64(t.columns))
			down[i] = 1 / up[i]
		}
		for j := range t.rows {
			row, rise := t.row(j), math.Exp(tension*(float64(j)+0.5)/float64(t.rows))
			fall, priors, total := 1/rise, 0.0, 0.0
			for i := range row {
				prior := min(up[i]*fall, down[i]*rise)
				row[i] *= prior
				priors += prior
				total += row[i]
			}
			scale(row, 1/(total+priors*l.words[side][j].null*model1Null/(1-model1Null)))
		}
	}
}

func scale(values []float64, by float64) {
	for i := range values {
		values[i] *= by
	}
}
