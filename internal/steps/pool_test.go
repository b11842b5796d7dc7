package steps

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

type work = func(context.Context) (int, error)

// runPool gives the pool two cores, however many the machine has.
func runPool(ctx context.Context, works ...work) (results []int, err error) {
	defer func(saved chan struct{}) { cores = saved }(cores)
	cores = make(chan struct{}, 2)
	var p pool[int]
	deliver := func(n int) { results = append(results, n) }
	for _, w := range works {
		if err := p.start(ctx, deliver, w); err != nil {
			return results, err
		}
	}
	err = p.drain(deliver)
	return results, err
}

// secondFirst returns two pieces of work, of which the second must end first.
func secondFirst(first, second error) (work, work) {
	done := make(chan struct{})
	return func(context.Context) (int, error) { <-done; return 1, first },
		func(context.Context) (int, error) { defer close(done); return 2, second }
}

func untilCancelled(ctx context.Context) (int, error) {
	<-ctx.Done()
	return 0, ctx.Err()
}

func TestPoolOverlapsAndKeepsOrder(t *testing.T) {
	a, b := secondFirst(nil, nil)
	if got, err := runPool(t.Context(), a, b); err != nil || !slices.Equal(got, []int{1, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestPoolReportsEarliestErrorAndStopsTheRest(t *testing.T) {
	a, b := secondFirst(errors.New("first"), errors.New("second"))
	_, err := runPool(t.Context(), a, b, untilCancelled)
	if cause := Cause(fmt.Errorf("bundle 7 failed: %v\n\tin stage 2", err)); cause.Error() != "first" { //nolint:errorlint // As a runner would.
		t.Errorf("got %v", cause)
	}
}

func TestPoolCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := runPool(ctx, untilCancelled, func(ctx context.Context) (int, error) {
		cancel()
		return untilCancelled(ctx)
	}, untilCancelled)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPoolSurvivesPanic(t *testing.T) {
	if _, err := runPool(t.Context(), func(context.Context) (int, error) { panic("oops") }); !strings.Contains(fmt.Sprint(err), "internal error: oops") {
		t.Errorf("got %v", err)
	}
}
