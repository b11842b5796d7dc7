package run

import (
	"context"
	"iter"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// Register registers the step type S with Beam, so that workers can run it. Call it from an init
// function.
func Register[S Step[In, Out, R], In, Out record.Batch, R any]() {
	runtime.RegisterType(reflect.TypeFor[stepFn[S, In, Out, R]]())
	RegisterElement[In]()
	RegisterElement[Out]()
	registerResult[R]()
}

// stepFn is the DoFn that runs a step. Beam pushes batches into a DoFn one call at a time, whereas
// a step pulls its batches from an iterator. To bridge the two, each task runs as a coroutine,
// which is resumed when a batch arrives and suspended when it asks for the next.
type stepFn[S Step[In, Out, R], In, Out record.Batch, R any] struct {
	Step  S
	Name  string
	Space *Workspace
	// Number is the index of the step among the steps of its Section (see [Workspace.Section]).
	Section string
	Number  int
	// Begins is set if the step is the first on its Route, in which case its input elements are
	// work items.
	Route   *route
	Begins  bool
	Locator Packed

	// own is the strand that runs the tasks whose batches do not come from the pool.
	own strand
	// inline counts the bytes of entries that the stage has asked to keep in memory on the direct
	// runner. See inlineBytes.
	inline *atomic.Int64
}

// outputs are a DoFn's emitters.
type outputs[Out record.Batch] struct {
	batches [2]func(Out) // for Task.Emit and Task.SetAside
	result  func(*Result)
	segment func(*shuffle.Segment)
}

// end emits the result r, and then emits on each output an empty batch that marks the end of the
// split. emitted is the number of batches already sent to each output.
func (to outputs[Out]) end(r *Result, h record.Header, emitted [2]int) {
	to.result(r)
	for i, emit := range to.batches {
		b := reflect.New(reflect.TypeFor[Out]().Elem()).Interface().(Out)
		h.Part, h.Number, h.Last = r.Part, emitted[i], true
		*b.Head() = h
		emit(b)
	}
}

func (fn *stepFn[S, In, Out, R]) ProcessElement(ctx context.Context, in In, out, aside func(Out), result func(*Result), segment func(*shuffle.Segment)) error {
	to := outputs[Out]{[2]func(Out){out, aside}, func(r *Result) {
		count(ctx, r)
		result(r)
	}, segment}
	feed := func(ctx context.Context, s *strand) error {
		return blame(ctx, fn.Name, in.Head().Split(), fn.Locator, fn.feed(ctx, s, in, to))
	}
	switch p := fn.Space.pool; {
	case p != nil && p.deferTo(feed):
		return nil
	case p != nil && fn.Begins:
		return fn.Space.fail(ctx, p.start(ctx, feed))
	}
	return fn.Space.fail(ctx, feed(ctx, &fn.own))
}

func (fn *stepFn[S, In, Out, R]) FinishBundle(ctx context.Context, _, _ func(Out), _ func(*Result), _ func(*shuffle.Segment)) error {
	defer fn.Teardown()
	if err := fn.Space.pool.drain(); err != nil {
		return fn.Space.fail(ctx, err)
	}
	return fn.Space.fail(ctx, fn.own.close())
}

func (fn *stepFn[S, In, Out, R]) Teardown() {
	fn.Space.pool.stop()
	fn.own.abandon()
}

// feed passes the batch in to this step's open task on the strand s. If there is no open task, or
// the batch is not the next one that the task expects, feed ends any open task and starts a new
// one. If the journal shows that the whole work item is finished, no task runs.
func (fn *stepFn[S, In, Out, R]) feed(ctx context.Context, s *strand, in In, to outputs[Out]) error {
	h := in.Head()
	if h.Reused {
		return fn.reuse(ctx, s, h.Trail, to)
	}
	if fn.Begins {
		if trail := fn.Space.finished(ctx, fn.Route, h.Split()); trail != nil {
			fn.Space.advance(ctx, fn.Name, h.Split(), any(in).(workItem))
			return fn.reuse(ctx, s, trail, to)
		}
	}
	c := s.find(fn.Name)
	if c != nil && (h.Number != c.next || !slices.Equal(h.Part, c.part)) {
		if err := s.end(c); err != nil {
			return err
		}
		c = nil
	}
	if c == nil {
		c = s.begin(ctx, fn.Name, h.Part, func(ctx context.Context, batches iter.Seq[record.Batch]) error {
			return blame(ctx, fn.Name, h.Split(), fn.Locator, fn.newAttempt(ctx, s, in, batches, to).run(ctx))
		})
	}
	return s.push(c, in)
}

// reuse emits this step's result from trail, which comes from the journal, instead of running the
// step. It passes the trail on in a batch marked Reused, so that the following steps do the same.
func (fn *stepFn[S, In, Out, R]) reuse(ctx context.Context, s *strand, trail [][]byte, to outputs[Out]) error {
	r, err := findIn(trail, fn.Name)
	if err != nil {
		return err
	}
	return s.emit(ctx, func() { to.end(r, record.Header{Reused: true, Trail: trail}, [2]int{}) })
}
