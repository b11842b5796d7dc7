// Package tally counts records, to build the tables of an analysis and the summaries of other jobs.
//
// A tally is a set of counts, histograms and top examples. Each task builds a tally for its own
// records, and the tallies are then merged. There is a type of tally for each kind of work:
//
//   - [Rules] is for analysing synchronous rules. A [Counter] counts the binarizable rules. A
//     [Sieve] sends the others to a grouping, after which a [Searcher] finds their complexity.
//   - [Productions] is for analysing an LCFRS. A [Sifter] counts the easy productions, and sends
//     the others to a Searcher in the same way.
//   - [Pairs] is for analysing word alignments, and is built by a [Meter].
//   - [Rewrites] is for binarization, and [Parses] is for aligning, parsing and training.
//
// [Grouped] adds a separate tally for each group of --group-by. A verdict is the set of results for
// a single record, such as the columns that --annotate writes.
//
// Tallies can be merged in any order with the same result, because the counts are integers and
// every tie is broken by position in the input. The exception is a log likelihood, which is a
// floating-point sum and is added up in the order of the splits.
package tally

import (
	"github.com/rulefold/rulefold/schemas"
)

// Accounts relates the records of a job to the user's input files.
type Accounts interface {
	// Locate converts a line number within a split to a file and a line number in that file.
	Locate(split int, line int64) schemas.Location
	// Rejected returns the number of records that were rejected from the user's input path with the
	// given index.
	Rejected(argument int) int64
}

// examples is the number of top examples that each list keeps.
const examples = 5

// A dense is a histogram stored as a slice indexed by value. It is used in inner loops, where
// updating a map would take longer than the algorithms whose results are being counted.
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
