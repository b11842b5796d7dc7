package strategy

import (
	"errors"
	"fmt"
)

// A Result is a strategy for a rule, together with its cost.
type Result struct {
	Strategy Strategy
	Cost     int  // the cost of the strategy's most expensive step
	Proven   bool // whether it is certain that no strategy costs less

	// Work counts the pairs of parts that the algorithm considered combining. It does not depend on
	// the machine or on earlier calls.
	Work int64
}

// ErrTooLong reports that the rank of a rule exceeds an algorithm's limit. The algorithms return it
// wrapped, so test for it with [errors.Is].
var ErrTooLong = errors.New("rule is too long")

func tooLong(algorithm string, rank, limit int) error {
	return fmt.Errorf("%w for %s: its rank is %d, and the limit is %d", ErrTooLong, algorithm, rank, limit)
}

// stepless returns the result for a rule of rank 0 or 1.
func stepless(rank int) Result {
	if rank == 0 {
		return Result{Proven: true}
	}
	return Result{Strategy: Strategy{[]int32{1}}, Proven: true}
}
