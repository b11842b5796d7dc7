package run

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// A strand is a line of work that does one thing at a time: a task, and the tasks that its
// batches go on to. Its zero value is the one on the runner's own goroutine.
type strand struct {
	pool *pool        // that it runs in, if any
	open []*coroutine // in the order in which they began
	// ctx is that of its item in the pool. A task's own will not do for those that it feeds, which may outlive it.
	ctx context.Context
}

// A coroutine is a task that waits for its next batch.
type coroutine struct {
	step string
	// It expects that number of that part.
	part []int
	next int

	batch  record.Batch
	resume func() (struct{}, bool)
	stop   func()
	cancel context.CancelFunc
	err    error
}

// emit has the runner's goroutine call some of its emitters.
func (s *strand) emit(ctx context.Context, call func()) error {
	if s.pool != nil {
		return s.pool.emit(ctx, s, call)
	}
	if ctx.Err() == nil {
		call()
	}
	return ctx.Err()
}

// find returns a step's task, or nil.
func (s *strand) find(step string) *coroutine {
	if i := slices.IndexFunc(s.open, func(c *coroutine) bool { return c.step == step }); i >= 0 {
		return s.open[i]
	}
	return nil
}

// begin makes a task, which starts to run when it is given its first batch.
func (s *strand) begin(ctx context.Context, step string, part []int, run func(context.Context, iter.Seq[record.Batch]) error) *coroutine {
	c := &coroutine{step: step, part: part}
	ctx, c.cancel = context.WithCancel(ctx)
	c.resume, c.stop = iter.Pull(func(wait func(struct{}) bool) {
		if s.pool != nil {
			defer catch(&c.err) // Outside the coroutine, its stack is gone.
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

// push runs a task until it has dealt with a batch.
func (s *strand) push(c *coroutine, b record.Batch) error {
	c.batch, c.next = b, b.Head().Number+1
	if _, waits := c.resume(); waits {
		return nil
	}
	return s.end(c)
}

// end runs a task to its end, without more batches.
func (s *strand) end(c *coroutine) error {
	s.open = slices.DeleteFunc(s.open, func(other *coroutine) bool { return other == c })
	defer c.cancel()
	c.stop()
	return c.err
}

// close ends the tasks whose last batches have not come.
func (s *strand) close() (err error) {
	for len(s.open) > 0 && err == nil {
		err = s.end(s.open[0])
	}
	return err
}

// abandon ends them without results.
func (s *strand) abandon() {
	for len(s.open) > 0 {
		s.open[0].cancel()
		_ = s.end(s.open[0]) // Its error is that it was cancelled.
	}
}

// follow does some work, and all that comes of it.
func (s *strand) follow(ctx context.Context, w work) error {
	s.ctx = ctx
	defer s.abandon()
	if err := w(ctx, s); err != nil {
		return err
	}
	return cmp.Or(s.close(), ctx.Err())
}
