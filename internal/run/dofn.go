package run

import (
	"context"
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// Register makes a step known to workers. It is for an init function.
func Register[S Step[In, Out, R], In, Out record.Batch, R any]() {
	runtime.RegisterType(reflect.TypeFor[stepFn[S, In, Out, R]]())
	RegisterElement[In]()
	RegisterElement[Out]()
}

// stepFn is the DoFn of a step. Beam pushes batches, and a step pulls them, so each
// task is a coroutine that runs for as long as it has a batch.
type stepFn[S Step[In, Out, R], In, Out record.Batch, R any] struct {
	Step  S
	Name  string
	Space *Workspace
	// Number is its place among the pipeline's steps, and Tasks the most that it can have.
	Number, Tasks int
	// Followers names the steps that its batches go through, if it begins their work item.
	Followers *[]string

	// own is for the batches that do not come from the pool.
	own strand
}

// outputs are a DoFn's emitters.
type outputs[Out any] struct {
	out, aside func(Out)
	result     func(*Result)
}

func (fn *stepFn[S, In, Out, R]) ProcessElement(ctx context.Context, in In, out, aside func(Out), result func(*Result)) error {
	feed := func(ctx context.Context, s *strand) error {
		return blame(fn.Name, in.Head().Split(), fn.feed(ctx, s, in, outputs[Out]{out, aside, result}))
	}
	switch p := fn.Space.pool; {
	case p != nil && p.deferTo(feed):
		return nil
	case p != nil && fn.Followers != nil:
		return fn.Space.fail(ctx, p.start(ctx, feed))
	}
	return fn.Space.fail(ctx, feed(ctx, &fn.own))
}

func (fn *stepFn[S, In, Out, R]) FinishBundle(ctx context.Context, _, _ func(Out), _ func(*Result)) error {
	defer fn.Teardown()
	if err := fn.Space.pool.drain(); err != nil {
		return fn.Space.fail(ctx, err)
	}
	return fn.Space.fail(ctx, fn.own.close())
}

func (fn *stepFn[S, In, Out, R]) Teardown() {
	fn.Space.pool.stop()
	fn.own.abandon()
	if step, ok := any(fn.Step).(interface{ Close() }); ok {
		step.Close()
	}
}

// feed gives a batch to the strand's task, or to a new one if it does not follow that task's last.
func (fn *stepFn[S, In, Out, R]) feed(ctx context.Context, s *strand, in In, to outputs[Out]) error {
	h := in.Head()
	if h.Reused || fn.Followers != nil && fn.Space.finished(ctx, h.Split(), append([]string{fn.Name}, *fn.Followers...)) {
		return fn.reuse(ctx, s, h.Split(), to)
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
			return blame(fn.Name, h.Split(), fn.run(ctx, s, in, batches, to))
		})
	}
	return s.push(c, in)
}

// reuse emits what the journal has of a work item, and has the next steps do the same.
func (fn *stepFn[S, In, Out, R]) reuse(ctx context.Context, s *strand, split int, to outputs[Out]) error {
	r := fn.Space.recall(ctx, fn.Name, split)
	if r == nil {
		return fmt.Errorf("the journal has lost its record of %s", recordName(fn.Name, split))
	}
	r.Reused = true
	return s.emit(ctx, func() {
		to.result(r)
		h := record.Header{Part: r.Part, Last: true, Reused: true}
		to.out(marker[Out](h))
		to.aside(marker[Out](h))
	})
}

// marker returns an empty batch.
func marker[B record.Batch](h record.Header) B {
	b := reflect.New(reflect.TypeFor[B]().Elem()).Interface().(B)
	*b.Head() = h
	return b
}

// inlineBytes is the most data that one step passes through the runner to be grouped, which
// may hold it all in memory. The rest goes through temporary files.
const inlineBytes = 16 << 20

func (fn *stepFn[S, In, Out, R]) run(ctx context.Context, s *strand, first In, batches iter.Seq[record.Batch], to outputs[Out]) error {
	h := first.Head()
	r := &Result{Step: fn.Name, Part: append(slices.Clone(h.Part), h.Number)}
	t := &Task[In, Out]{First: first, Work: Work{
		Part: r.Part, TempDir: fn.Space.TempDir, files: map[string]string{},
		entries: &shuffle.Writer{Origin: append([]int{fn.Number}, r.Part...), Dir: fn.Space.TempDir, InlineBytes: inlineBytes / fn.Tasks},
	}}
	if t.Split = h.Split(); fn.Space.KeepRejects {
		t.keepRejects(ctx)
	}
	ended := fn.Followers != nil
	t.Batches = func(yield func(In) bool) {
		for b := range batches {
			if r.Taken, ended = r.Taken+int64(b.Len()), b.Head().Last; ended || !yield(b.(In)) {
				return
			}
		}
	}
	var numbers [2]int
	emitter := func(i int, emit func(Out)) func(Out) error {
		return func(b Out) error {
			*b.Head() = record.Header{Part: r.Part, Number: numbers[i]}
			numbers[i]++
			r.Passed[i] += int64(b.Len())
			err := s.emit(ctx, func() { emit(b) })
			if s.pool != nil && !fn.Space.Shared && err == nil { // All its steps have had it by now.
				b.Head().Release()
			}
			return err
		}
	}
	t.Emit, t.SetAside = emitter(0, to.out), emitter(1, to.aside)

	value, err := fn.Step.Run(ctx, t)
	if err := t.close(ctx, r, err); err != nil {
		return err
	}
	if r.Value, err = Encode(&value); err != nil {
		return err
	}
	if ended && r.isWhole() {
		if err := fn.Space.remember(ctx, r); err != nil {
			return err
		}
	}
	if item, ok := any(first).(interface{ done(context.Context) }); ok {
		item.done(ctx)
	}
	return s.emit(ctx, func() {
		if to.result(r); ended {
			to.out(marker[Out](record.Header{Part: r.Part, Number: numbers[0], Last: true}))
			to.aside(marker[Out](record.Header{Part: r.Part, Number: numbers[1], Last: true}))
		}
	})
}
