package run

import (
	"cmp"
	"context"
	"reflect"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
)

func init() { RegisterProducer[*signaller]() }

// A Producer turns one input element into any number of output elements. Unlike a [Step], it does
// not work on batches. Like a step, it is a pointer to a struct of options, and a runner may repeat
// it.
type Producer[In, Out any] interface {
	Produce(ctx context.Context, in In, emit func(Out) error) error
}

// A Signal is an element whose arrival means that earlier work has finished. The output of
// [beam.Impulse] can be used as a Signal.
type Signal = []byte

// RegisterProducer registers the producer type P with Beam, so that workers can run it. Call it
// from an init function.
func RegisterProducer[P Producer[In, Out], In, Out any]() {
	runtime.RegisterType(reflect.TypeFor[produceFn[P, In, Out]]())
}

// Produce applies the producer p to each element of in, and returns the elements that p emits.
func Produce[P Producer[In, Out], In, Out any](s beam.Scope, w *Workspace, name string, p P, in beam.PCollection) beam.PCollection {
	return beam.ParDo(s.Scope(name), &produceFn[P, In, Out]{p, name, w}, in)
}

type produceFn[P Producer[In, Out], In, Out any] struct {
	Producer P
	Name     string
	Space    *Workspace
}

func (fn *produceFn[P, In, Out]) ProcessElement(ctx context.Context, in In, emit func(Out)) error {
	produce := func(ctx context.Context, emit func(Out) error) error {
		return blame(ctx, fn.Name, 0, Packed{}, fn.Producer.Produce(ctx, in, emit))
	}
	if p := fn.Space.pool; p != nil {
		return fn.Space.fail(ctx, beside(ctx, p, produce, emit))
	}
	return fn.Space.fail(ctx, produce(ctx, func(out Out) error {
		emit(out)
		return ctx.Err()
	}))
}

// beside runs produce on its own goroutine, so that the runner's goroutine can keep serving the
// pool's items meanwhile. The producer runs at most one element ahead of emit.
func beside[Out any](ctx context.Context, p *pool, produce func(context.Context, func(Out) error) error, emit func(Out)) error {
	ctx, cancel := context.WithCancel(ctx)
	elements, turn, left := make(chan Out, 1), make(chan struct{}), make(chan struct{})
	ended := make(chan error, 1)
	takeTurn := func() {
		select {
		case <-turn:
		case <-left:
		}
	}
	go func() {
		var err error
		defer func() {
			close(elements)
			takeTurn()
			ended <- err
		}()
		defer catch(&err)
		if err = ctx.Err(); err != nil {
			return
		}
		err = produce(ctx, func(out Out) error {
			select {
			case elements <- out:
				takeTurn()
			case <-left:
			}
			return ctx.Err()
		})
	}()
	// If a later DoFn fails, emit panics. The deferred call to wait then stops the goroutine.
	wait := sync.OnceValue(func() error {
		cancel()
		close(left)
		return <-ended
	})
	defer wait() //nolint:errcheck // The error is already returned, or an earlier one wins.
	for {
		if err := p.await(turn); err != nil {
			return err
		}
		out, more := <-elements
		if more {
			emit(out)
		} else if err := wait(); err != nil {
			return cmp.Or(p.drain(), err) // Errors of items already emitted come first.
		} else {
			return nil
		}
	}
}

// After returns a PCollection with one [Signal], which is emitted when the given stages have ended.
func After(s beam.Scope, w *Workspace, stages ...*Stage) beam.PCollection {
	s = s.Scope("After")
	return Produce(s, w, "Signal", &signaller{}, gatherAll(s, &keyFn{}, &gatherFn{}, resultsOf(stages)))
}

type signaller struct{}

func (*signaller) Produce(_ context.Context, _ *Gathered, emit func(Signal) error) error {
	return emit(nil)
}
