// This file implements the forward-backward algorithm for one direction of the HMM.
//
// The model generates a sentence from left to right. Its state is the position, in the other
// sentence, of the word that was linked last: 0 before the first link, and otherwise counted from 1.
// Each word either stays unlinked and keeps the state (Och and Ney 2003), or jumps to a position and
// translates the word there. After the last word, the model jumps to the position past the end.
//
// Bound: generating m words from n takes O(m n²) time.

package hmm

import "math"

const (
	maxJump   = 5    // longer jumps in one direction share a parameter
	nullShare = 0.25 // the probability that a word is unlinked
	flatShare = 0.3  // the share of jumps that go to any position with equal probability

	// A state with less than this share of the forward probability is not followed.
	negligible = 1e-9
	// The jumps from a state are not counted if the state's posterior is below this.
	uncounted = 1e-3
)

// Jumps contains the weight of each jump, from -maxJump to maxJump positions. The first and the last
// weight are shared equally among all the jumps that are at least that long. Only the ratios of the
// weights matter, and all must be positive.
type Jumps [2*maxJump + 1]float64

// InitialJumps returns weights that favour a jump to the next word. They start training, and are
// added to the counts of each iteration so that no jump becomes impossible.
func InitialJumps() (jumps Jumps) {
	for x := range jumps {
		jumps[x] = math.Pow(0.6, math.Abs(float64(x-maxJump-1)))
	}
	jumps[0], jumps[2*maxJump] = 0.3, 0.3
	return jumps
}

func jumpIndex(from, to int) int { return min(max(to-from, -maxJump), maxJump) + maxJump }

// A chain is the memory that the algorithm reuses.
type chain struct {
	// moves.At(from, to-1) is the probability that a word is linked, and jumps between two positions.
	moves Matrix
	// forward.At(j, p) is the probability of state p after j words, given those words.
	forward Matrix
	// linked.At(j, i) is the part of forward.At(j+1, i+1) in which word j is linked.
	linked  Matrix
	totals  []float64 // the probability of each word, given the words before it
	vectors Matrix
}

func (c *chain) setMoves(n int, jumps *Jumps) {
	c.moves.reset(n+1, n+1)
	for from := range n + 1 {
		row, total := c.moves.row(from), 0.0
		for i := range row {
			switch row[i] = jumps[jumpIndex(from, i+1)]; {
			case i+1-from >= maxJump:
				row[i] /= float64(n + 2 - from - maxJump)
			case from-i-1 >= maxJump:
				row[i] /= float64(from - maxJump)
			}
			total += row[i]
		}
		by, flat := (1-nullShare)*(1-flatShare)/total, (1-nullShare)*flatShare/float64(n+1)
		for i := range row {
			row[i] = row[i]*by + flat
		}
	}
}

// posteriors turns the translation probabilities t of some words into the posteriors of their links.
// It adds the expected jumps to counts, unless that is nil.
func (c *chain) posteriors(t *Matrix, words []word, jumps, counts *Jumps) {
	c.setMoves(t.columns, jumps)
	c.runForward(t, words)

	n := t.columns
	c.vectors.reset(3, n+1)
	backward, earlier, arrivals := c.vectors.row(0), c.vectors.row(1), c.vectors.row(2)[:n]
	last, total := c.forward.row(t.rows), 0.0
	for from := range backward {
		backward[from] = c.moves.At(from, n)
		total += last[from] * backward[from]
	}
	scale(backward, 1/total)
	for from := 0; from <= n && counts != nil; from++ {
		counts[jumpIndex(from, n+1)] += last[from] * backward[from]
	}

	for j := t.rows - 1; j >= 0; j-- {
		row, linked, per := t.row(j), c.linked.row(j), 1/c.totals[j]
		for i := range row {
			arrivals[i], row[i] = row[i]*backward[i+1]*per, linked[i]*backward[i+1]
		}
		for from, reach := range c.forward.row(j) {
			if earlier[from] = nullShare * words[j].null * per * backward[from]; reach < negligible {
				continue
			}
			moves, jumped := c.moves.row(from)[:n], 0.0
			for i, arrival := range arrivals {
				jumped += moves[i] * arrival
			}
			if earlier[from] += jumped; counts != nil && reach*jumped >= uncounted {
				for i, arrival := range arrivals {
					counts[jumpIndex(from, i+1)] += reach * moves[i] * arrival
				}
			}
		}
		backward, earlier = earlier, backward
	}
}

func (c *chain) runForward(t *Matrix, words []word) {
	c.forward.reset(t.rows+1, t.columns+1)
	c.linked.reset(t.rows, t.columns)
	c.forward.values[0], c.totals = 1, c.totals[:0]
	for j := range t.rows {
		before, after, linked := c.forward.row(j), c.forward.row(j+1), c.linked.row(j)
		for from, reach := range before {
			if reach >= negligible {
				for i, move := range c.moves.row(from)[:len(linked)] {
					linked[i] += reach * move
				}
			}
		}
		null := nullShare * words[j].null
		total := null
		for i, translation := range t.row(j) {
			linked[i] *= translation
			total += linked[i]
		}
		scale(linked, 1/total)
		null /= total
		after[0] = before[0] * null
		for i := range linked {
			after[i+1] = before[i+1]*null + linked[i]
		}
		c.totals = append(c.totals, total)
	}
}
