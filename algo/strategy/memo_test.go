package strategy

import (
	"context"
	"encoding/binary"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestMemoSolvesOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var (
			m       memo
			calls   atomic.Int64
			release = make(chan struct{})
		)
		ask := func() {
			s, err := m.do(t.Context(), []byte("node"), func() (solution, error) {
				<-release
				return solution{work: calls.Add(1)}, nil
			})
			if err != nil || s.work != 1 {
				t.Errorf("got the solution of call %d, %v; want the first", s.work, err)
			}
		}
		for range 8 {
			go ask()
		}
		synctest.Wait()
		close(release)
		synctest.Wait()
		ask()
	})
}

func TestMemoKeepsCancellationsApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m memo
		// ask starts a goroutine that calls the memo, and lets it run until it blocks.
		ask := func(solve func(context.Context) error) (context.CancelFunc, <-chan error) {
			ctx, cancel := context.WithCancel(t.Context())
			done := make(chan error, 1)
			go func() {
				_, err := m.do(ctx, []byte("node"), func() (solution, error) { return solution{}, solve(ctx) })
				done <- err
			}()
			synctest.Wait()
			return cancel, done
		}
		forever := func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
		cancelSolver, solver := ask(forever)
		cancelWaiter, waiter := ask(forever)
		_, heir := ask(func(context.Context) error { return nil })

		cancelWaiter()
		if err := <-waiter; !errors.Is(err, context.Canceled) {
			t.Errorf("a canceled waiter returns %v", err)
		}
		cancelSolver()
		if err := <-solver; !errors.Is(err, context.Canceled) {
			t.Errorf("a canceled solver returns %v", err)
		}
		if err := <-heir; err != nil {
			t.Errorf("a waiter returns %v instead of taking over", err)
		}
	})
}

func TestMemoIsBounded(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // empties the pools
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	m, before := new(memo), heap()
	for i := range int64(3 * memoBytes / entryBytes) {
		key := binary.AppendVarint(make([]byte, 16), i)
		if s, err := m.do(t.Context(), key, func() (solution, error) { return solution{work: i}, nil }); err != nil || s.work != i {
			t.Fatalf("key %d: got %d, %v", i, s.work, err)
		}
		if i%50_000 == 0 {
			if held := heap() - before; held > memoBytes {
				t.Fatalf("after %d keys the memo holds %d bytes", i, held)
			}
		}
	}
}
