// Package tally accumulates the tables of an analysis. Tallies merge in any
// order to the same result: the counts are integers, and every tie is broken
// by position in the input. The exception is a likelihood, which is summed in the
// order of the splits.
package tally

import (
	"github.com/rulefold/rulefold/schemas"
)

// Accounts know where in the user's files the records were.
type Accounts interface {
	// Locate returns the place in its file of a split's line.
	Locate(split int, line int64) schemas.Location
	// Rejected returns how many records were rejected from one of the user's paths.
	Rejected(argument int) int64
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
