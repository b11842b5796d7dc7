// Package tally accumulates the tables of an analysis. Tallies merge in any
// order to the same result: the counts are integers, and every tie is broken
// by position in the input. The exception is a likelihood, which is summed in the
// order of the work items.
package tally

import (
	"github.com/rulefold/rulefold/schemas"
)

// A Tally is that of some records, all of one kind.
type Tally struct {
	Rules       Rules
	Pairs       Pairs
	Productions Productions
	Rewrites    Rewrites
	Parses      Parses
}

// Merge adds other to t.
func (t *Tally) Merge(other Tally) {
	t.Rules.Merge(other.Rules)
	t.Pairs.Merge(other.Pairs)
	t.Productions.Merge(other.Productions)
	t.Rewrites.Merge(other.Rewrites)
	t.Parses.Merge(other.Parses)
}

// examples is the length of the lists of leading records.
const examples = 5

// A dense is a histogram for the hot path, where a map would cost more than the
// algorithms do.
type dense []int64

func (d *dense) add(value int, n int64) {
	for len(*d) <= value {
		*d = append(*d, 0)
	}
	(*d)[value] += n
}

func (d dense) histogram() (h schemas.Histogram) {
	for value, n := range d {
		h.Add(value, n)
	}
	return h
}
