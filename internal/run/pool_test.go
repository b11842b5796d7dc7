package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// runPool runs works in a pool with two cores, however many the machine has.
func runPool(ctx context.Context, works ...work) error {
	p := newPool(2)
	for _, w := range works {
		if err := p.start(ctx, w); err != nil {
			return err
		}
	}
	return p.drain()
}

// secondFirst returns two pieces of work that return the errors first and second. The first piece
// waits until the second has ended.
func secondFirst(first, second error) (work, work) {
	done := make(chan struct{})
	return func(context.Context, *strand) error { <-done; return first },
		func(context.Context, *strand) error { defer close(done); return second }
}

func untilCancelled(ctx context.Context, _ *strand) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestPoolOverlapsWorkUpToItsCores(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		takeASecond := func(context.Context, *strand) error { time.Sleep(time.Second); return nil }
		if err := runPool(t.Context(), slices.Repeat([]work{takeASecond}, 6)...); err != nil || time.Since(start) != 3*time.Second {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
}

func TestPoolCallsOneEmitterAtATime(t *testing.T) {
	var calling atomic.Int32
	calls := 0
	emit := func(ctx context.Context, s *strand) error {
		return s.emit(ctx, func() {
			if calling.Add(1) == 1 {
				calls++
			}
			time.Sleep(time.Millisecond)
			calling.Add(-1)
		})
	}
	if err := runPool(t.Context(), slices.Repeat([]work{emit}, 20)...); err != nil || calls != 20 {
		t.Errorf("got %v, and %d calls were alone", err, calls)
	}
}

// synctest fails the test if any goroutine is left running, which checks that the rest are stopped.
func TestPoolReportsEarliestErrorAndStopsTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := errors.New("first")
		a, b := secondFirst(first, errors.New("second"))
		if err := runPool(context.WithoutCancel(t.Context()), a, b, untilCancelled); !errors.Is(err, first) {
			t.Errorf("got %v", err)
		}
	})
}

func TestPoolCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := runPool(ctx, untilCancelled, func(ctx context.Context, s *strand) error {
		cancel()
		return untilCancelled(ctx, s)
	}, untilCancelled)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPoolSurvivesPanic(t *testing.T) {
	if err := runPool(t.Context(), func(context.Context, *strand) error { panic("oops") }); !strings.Contains(fmt.Sprint(err), "internal error: oops") {
		t.Errorf("got %v", err)
	}
}
