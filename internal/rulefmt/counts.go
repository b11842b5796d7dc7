package rulefmt

import (
	"fmt"
	"math"
	"strconv"
)

// Counts are what a rule's relative frequencies come from. The zero value
// stands for a rule without scores.
type Counts struct {
	// Count is how often the rule occurs.
	Count int64

	// Source, Target and LHS are the total counts of the rules that have its
	// source side, its target side and its left-hand side.
	Source, Target, LHS int64
}

func (c Counts) scored() bool { return c != Counts{} }

func (c Counts) validate() error {
	if c.scored() && (c.Count < 1 || c.Count > min(c.Source, c.Target, c.LHS)) {
		return fmt.Errorf("the count %d is not between 1 and each of its totals, %d, %d and %d",
			c.Count, c.Source, c.Target, c.LHS)
	}
	return nil
}

// A scale turns a probability into a score.
type scale func(p float64) float64

func asProbability(p float64) float64 { return p }
func asLog(p float64) float64         { return math.Log(p) }

// asCost subtracts from 0 because negation would make the cost of 1 "-0".
func asCost(p float64) float64 { return 0 - math.Log(p) }

// frequency writes a prefix and the rule's share of total, with the fewest
// digits that lose nothing.
func (w *writer) frequency(prefix string, s scale, total int64) {
	w.text(prefix)
	w.line = strconv.AppendFloat(w.line, s(float64(w.counts.Count)/float64(total)), 'g', -1, 64)
}

// featureNames go before p(target|source), p(source|target) and p(rule|LHS).
type featureNames [3]string

var unnamed featureNames

// frequencies writes all three, in the order that most formats have them.
func (w *writer) frequencies(names featureNames, s scale) {
	for i, total := range [...]int64{w.counts.Source, w.counts.Target, w.counts.LHS} {
		if i > 0 {
			w.text(" ")
		}
		w.frequency(names[i], s, total)
	}
}

// integers writes counts with spaces between them.
func (w *writer) integers(counts ...int64) {
	for i, n := range counts {
		if i > 0 {
			w.text(" ")
		}
		w.line = strconv.AppendInt(w.line, n, 10)
	}
}
