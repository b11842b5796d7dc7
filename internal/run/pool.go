package run

import (
	"context"
	"fmt"
	"runtime/debug"
)

// A work is the processing that a DoFn has to do for one element. It runs on the given strand.
type work func(context.Context, *strand) error

// A pool lets the direct runner use every core and respond to cancellation. That runner calls all
// its DoFns on one goroutine and never checks the context. On every other runner the pool is nil.
//
// The pool gives each work item its own goroutine, which carries the item's batches through all the
// following steps. Only the runner's goroutine may call an emitter, so a batch moves from one step
// to the next like this:
//
//  1. The item's goroutine sends a request that asks the runner's goroutine to emit the batch.
//  2. The runner's goroutine calls the emitter, which calls the DoFn of the next step.
//  3. That DoFn does not process the batch, but adds the work to the request (see deferTo).
//  4. The item's goroutine does the work once its request has been served.
//
// As a result, each core holds one batch for each step, and no step can starve another.
type pool struct {
	cores    chan struct{} // semaphore with one token for each item in progress
	requests chan *request
	serving  *request // the request whose emitters are running, or nil
	items    []*item  // started items whose errors are not yet checked, oldest first
}

type request struct {
	call     func()
	deferred []work
	served   chan struct{}
}

type item struct {
	cancel context.CancelFunc
	done   chan struct{}
	err    error
}

func newPool(cores int) *pool {
	return &pool{cores: make(chan struct{}, cores), requests: make(chan *request)}
}

// start waits for a free core, and then runs w on a new goroutine. While waiting it may return the
// error of an item that was started earlier. Errors are checked in the order in which the items
// started, so a job always fails with the error of its earliest failing item.
func (p *pool) start(ctx context.Context, w work) error {
	if err := p.await(p.cores); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	it := &item{cancel: cancel, done: make(chan struct{})}
	p.items = append(p.items, it)
	go func() {
		defer func() {
			cancel()
			close(it.done)
			<-p.cores
		}()
		defer catch(&it.err)
		if it.err = ctx.Err(); it.err == nil {
			it.err = (&strand{pool: p}).follow(ctx, w)
		}
	}()
	return nil
}

// catch turns a panic into an error, which it stores in *err. It must be called with defer. It is
// not needed on a cluster, where Beam's worker harness recovers from panics.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error: %v\n%s", r, debug.Stack())
	}
}

// wait blocks until it can do one of three things: serve a request, collect the error of the oldest
// item, or send on cores. It reports whether it sent on cores. If the oldest item has failed, wait
// stops all the others.
func (p *pool) wait(cores chan struct{}) (hasCore bool, err error) {
	var oldest chan struct{}
	if len(p.items) > 0 {
		oldest = p.items[0].done
	}
	select {
	case cores <- struct{}{}:
		return true, nil
	case p.serving = <-p.requests:
		defer func() { p.serving = nil }()
		p.serving.call()
		close(p.serving.served)
	case <-oldest:
		if err, p.items = p.items[0].err, p.items[1:]; err != nil {
			p.stop()
		}
	}
	return false, err
}

// emit asks the runner's goroutine to run call. It then does, on the calling goroutine, the work
// that the DoFns reached by call have deferred.
func (p *pool) emit(ctx context.Context, s *strand, call func()) error {
	r := &request{call: call, served: make(chan struct{})}
	select {
	case p.requests <- r:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-r.served:
	case <-ctx.Done(): // for example because a user's DoFn has failed
		return ctx.Err()
	}
	for _, w := range r.deferred {
		if err := w(s.ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// deferTo hands w to the goroutine whose request is being served. It returns false if no request is
// being served.
func (p *pool) deferTo(w work) bool {
	if p.serving != nil {
		p.serving.deferred = append(p.serving.deferred, w)
	}
	return p.serving != nil
}

// await serves the items' requests until it can send on turn, or until an item fails.
func (p *pool) await(turn chan struct{}) (err error) {
	for taken := false; !taken && err == nil; {
		taken, err = p.wait(turn)
	}
	return err
}

// drain serves the items' requests until all the items have ended, or until one fails.
func (p *pool) drain() (err error) {
	for p != nil && len(p.items) > 0 && err == nil {
		_, err = p.wait(nil)
	}
	return err
}

// stop cancels all the items, and waits for them to end.
func (p *pool) stop() {
	if p == nil {
		return
	}
	for _, it := range p.items {
		it.cancel()
	}
	for _, it := range p.items {
		<-it.done
	}
	p.items = nil
}
