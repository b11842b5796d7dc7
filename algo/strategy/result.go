package strategy

import (
	"errors"
	"fmt"
)

// A Result is a strategy for a rule, with what is known about it.
type Result struct {
	Strategy Strategy
	Cost     int  // of the strategy's dearest step
	Proven   bool // that no strategy costs less

	// Work counts the pairs of parts that were considered for a step. It
	// never depends on the machine or on earlier calls.
	Work int64
}

// ErrTooLong is wrapped by the error of an algorithm that is given a rule
// past its rank limit.
var ErrTooLong = errors.New("rule is too long")

func tooLong(algorithm string, rank, limit int) error {
	return fmt.Errorf("%w for %s: rank %d, limit %d", ErrTooLong, algorithm, rank, limit)
}

// stepless returns the result for a rule of rank 0 or 1.
func stepless(rank int) Result {
	if rank == 0 {
		return Result{Proven: true}
	}
	return Result{Strategy: Strategy{[]int32{1}}, Proven: true}
}
