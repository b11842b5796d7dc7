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
	// NewLearner returns the learner for one split.
	NewLearner() Learner
	// Write gives each line of the model's file to write.
	Write(write func(line []byte) error) error
}

// A Learner is the E step of training, for some pairs.
type Learner interface {
	// Learn adds a pair to the counts and the tally. It may return an [record.Refusal].
	Learn(context.Context, *record.Pair, *tally.Parses) error
	// Counts yields the counts, under keys that the model can re-estimate itself from.
	// Their order depends on the pairs alone.
	Counts(yield func(key []byte, count float64) bool)
}

// Droppable begins the key of a count that is left out if its total is slight.
const Droppable = '?'

// AppendCount encodes a count as the value of an entry.
func AppendCount(dst []byte, count float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(count))
}

// EachCount calls visit with each key of the counts that a pass over a corpus has left, in order,
// and with its total. It passes over a droppable one whose total is less than least.
func EachCount(in record.Groups, least float64, visit func(key []byte, total float64) error) error {
	for key := range in.Keys {
		total := 0.0
		for value := range in.Values {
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

// Divisors finds the likeliest probabilities for counts in several contexts, where each
// event has a floor and each context has some probability reserved. An event's is then its
// count over its context's divisor, or else its floor.
func Divisors(reserved []float64, each func(visit func(context int, count *float64, floor float64))) []float64 {
	// Events at the floor leave less for the others, which can put more at the floor.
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
