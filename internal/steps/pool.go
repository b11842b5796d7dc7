package steps

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"runtime/debug"
)

// cores holds a token for each work item in progress in this process, however
// many bundles the runner has open.
var cores = make(chan struct{}, runtime.GOMAXPROCS(0))

// A pool lets a DoFn work on several elements at once, and stops them when the
// job is cancelled. The direct runner does neither: it calls ProcessElement on
// one goroutine, and never looks at the context.
//
// ProcessElement calls start, FinishBundle calls drain, and Teardown calls
// stop. Results are delivered on their goroutine, as Beam requires of emitters,
// and in the order of the elements, so the error reported is the earliest.
type pool[T any] struct {
	tasks []*task[T] // started and not yet delivered
}

type task[T any] struct {
	cancel context.CancelFunc
	done   chan struct{}
	result T
	err    error
}

// start waits for a free core, delivering results meanwhile, and sets it to work.
func (p *pool[T]) start(ctx context.Context, deliver func(T), work func(context.Context) (T, error)) error {
	for {
		var oldest chan struct{}
		if len(p.tasks) > 0 {
			oldest = p.tasks[0].done
		}
		select {
		case <-oldest:
			if err := p.deliverOldest(deliver); err != nil {
				return err
			}
		case <-ctx.Done():
			p.stop()
			return ctx.Err()
		case cores <- struct{}{}:
			ctx, cancel := context.WithCancel(ctx)
			t := &task[T]{cancel: cancel, done: make(chan struct{})}
			p.tasks = append(p.tasks, t)
			go t.run(ctx, work)
			return nil
		}
	}
}

func (t *task[T]) run(ctx context.Context, work func(context.Context) (T, error)) {
	defer func() {
		if r := recover(); r != nil {
			t.err = fmt.Errorf("internal error: %v\n%s", r, debug.Stack())
		}
		t.cancel()
		<-cores
		close(t.done)
	}()
	t.result, t.err = work(ctx)
}

// drain delivers all the results that are still to come.
func (p *pool[T]) drain(deliver func(T)) error {
	for len(p.tasks) > 0 {
		if err := p.deliverOldest(deliver); err != nil {
			return err
		}
	}
	return nil
}

func (p *pool[T]) deliverOldest(deliver func(T)) error {
	t := p.tasks[0]
	<-t.done
	if t.err != nil {
		p.stop()
		return fmt.Errorf("⟦%w⟧", t.err)
	}
	p.tasks[0], p.tasks = nil, p.tasks[1:]
	deliver(t.result)
	return nil
}

// stop cancels all work, and waits for it to end.
func (p *pool[T]) stop() {
	for _, t := range p.tasks {
		t.cancel()
	}
	for _, t := range p.tasks {
		<-t.done
	}
	p.tasks = nil
}

var bracketed = regexp.MustCompile(`(?s)⟦(.*?)⟧`)

// Cause returns the error of the work item that failed a pipeline, without the
// runner's account of bundles and stages. Only text survives the trip from a
// worker, so pools put their errors in brackets. It returns nil if the failure
// was the runner's own.
func Cause(err error) error {
	if m := bracketed.FindStringSubmatch(err.Error()); m != nil {
		return errors.New(m[1])
	}
	return nil
}
