package weighted

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
)

// A Model is a grammar that can be trained. It is safe for concurrent use.
type Model interface {
	// NewLearner returns a new Learner, for use on one split.
	NewLearner() Learner
	// Write calls write with each line of the model's file.
	Write(write func(line []byte) error) error
}

// A Learner performs the E step of training on some sentence pairs.
type Learner interface {
	// Learn adds the expected counts of a pair to the learner, and adds the pair to the tally. It
	// returns a [record.Refusal] if the pair should be rejected.
	Learn(context.Context, *record.Pair, *tally.Parses) error
	// Counts yields the accumulated counts, under keys that the model understands when it
	// re-estimates its weights. The order is deterministic: it depends only on the pairs.
	Counts(yield func(key []byte, count float64) bool)
}

// Droppable is the first byte of the key of a count that may be discarded if its total is very
// small. See [EachCount].
const Droppable = '?'

// AppendCount appends count to dst, encoded as the value of an entry.
func AppendCount(dst []byte, count float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(count))
}

// EachCount reads the grouped counts from one pass over a corpus, and calls visit with each key and
// its total, in key order. It skips a key that begins with [Droppable] if its total is less than
// least.
func EachCount(in record.Groups, least float64, visit func(key []byte, total float64) error) error {
	for key := range in.Keys {
		total := 0.0
		for value := range record.Values(in) {
			total += math.Float64frombits(binary.LittleEndian.Uint64(value))
		}
		if key[0] == Droppable && total < least {
			continue
		}
		if err := visit(key, total); err != nil {
			return err
		}
	}
	return in.Err()
}

// Divisors computes maximum-likelihood probabilities from counts, subject to lower bounds.
//
// The events are divided into numbered contexts. The function each must call visit for every event,
// with the event's context, its count and its floor (the lowest probability allowed). In context i,
// the probability reserved[i] is set aside for events that are not visited.
//
// Divisors returns one divisor for each context. The probability of an event is its count divided
// by that divisor, or its floor if that is larger.
func Divisors(reserved []float64, each func(visit func(context int, count *float64, floor float64))) []float64 {
	// Raising an event to its floor leaves less probability for the others, which can push more
	// events below their floors. So repeat until the divisors stop growing.
	divisors := make([]float64, len(reserved))
	for grown := true; grown; {
		free, taken := make([]float64, len(divisors)), slices.Clone(reserved)
		each(func(context int, count *float64, floor float64) {
			if *count < floor*divisors[context] {
				taken[context] += floor
			} else {
				free[context] += *count
			}
		})
		grown = false
		for context := range divisors {
			if d := free[context] / (1 - taken[context]); d > divisors[context] {
				divisors[context], grown = d, true
			}
		}
	}
	return divisors
}
