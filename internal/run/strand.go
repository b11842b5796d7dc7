package run

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// A strand runs a task and the tasks downstream of it as coroutines, so only one of them runs at a
// time. Each work item in the pool has its own strand. The zero value is a strand that runs on the
// runner's goroutine.
type strand struct {
	pool *pool        // the pool that the strand runs in, or nil
	open []*coroutine // the unfinished tasks, in the order in which they began
	// ctx is the context of the strand's item in the pool. Downstream tasks use it instead of the
	// context of the task that feeds them, because they may outlive that task.
	ctx context.Context
}

// A coroutine runs one task, and suspends it while it waits for its next batch.
type coroutine struct {
	step string
	// part and next are the Part and Number of the batch that the task expects next.
	part []int
	next int

	batch  record.Batch
	resume func() (struct{}, bool)
	stop   func()
	cancel context.CancelFunc
	err    error
}

// emit runs call, which calls Beam emitters, on the runner's goroutine.
func (s *strand) emit(ctx context.Context, call func()) error {
	if s.pool != nil {
		return s.pool.emit(ctx, s, call)
	}
	if ctx.Err() == nil {
		call()
	}
	return ctx.Err()
}

// find returns the unfinished task of step, or nil if there is none.
func (s *strand) find(step string) *coroutine {
	if i := slices.IndexFunc(s.open, func(c *coroutine) bool { return c.step == step }); i >= 0 {
		return s.open[i]
	}
	return nil
}

// begin creates a coroutine for a task. The function run starts when the first batch is pushed.
func (s *strand) begin(ctx context.Context, step string, part []int, run func(context.Context, iter.Seq[record.Batch]) error) *coroutine {
	c := &coroutine{step: step, part: part}
	ctx, c.cancel = context.WithCancel(ctx)
	c.resume, c.stop = iter.Pull(func(wait func(struct{}) bool) {
		if s.pool != nil {
			defer catch(&c.err) // Recover here, where the panic's stack trace is available.
		}
		c.err = run(ctx, func(yield func(record.Batch) bool) {
			for yield(c.batch) {
				if c.batch = nil; !wait(struct{}{}) {
					return
				}
			}
		})
	})
	s.open = append(s.open, c)
	return c
}

// push gives b to the task, and runs the task until it asks for another batch or ends.
func (s *strand) push(c *coroutine, b record.Batch) error {
	c.batch, c.next = b, b.Head().Number+1
	if _, waits := c.resume(); waits {
		return nil
	}
	return s.end(c)
}

// end tells the task that there are no more batches, runs it to completion, and returns its error.
func (s *strand) end(c *coroutine) error {
	s.open = slices.DeleteFunc(s.open, func(other *coroutine) bool { return other == c })
	defer c.cancel()
	c.stop()
	return c.err
}

// close ends the tasks that are still waiting for batches, and stops at the first error.
func (s *strand) close() (err error) {
	for len(s.open) > 0 && err == nil {
		err = s.end(s.open[0])
	}
	return err
}

// abandon cancels all the unfinished tasks, so that they emit no results.
func (s *strand) abandon() {
	for len(s.open) > 0 {
		s.open[0].cancel()
		_ = s.end(s.open[0]) // The error only reports the cancellation.
	}
}

// follow runs w, and then finishes all the tasks that w started directly or indirectly.
func (s *strand) follow(ctx context.Context, w work) error {
	s.ctx = ctx
	defer s.abandon()
	if err := w(ctx, s); err != nil {
		return err
	}
	return cmp.Or(s.close(), ctx.Err())
}
