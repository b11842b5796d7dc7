package run

import (
	"context"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

// inlineBytes limits the bytes of entries that one stage keeps in memory for grouping on the direct
// runner. Further entries are written to temporary files. A sorted run that is larger than half the
// limit always goes to a file.
const inlineBytes = 4 << 20

// An attempt is the state that a step's DoFn keeps for one task. It connects the [Task] that the
// step sees to Beam's emitters.
type attempt[S Step[In, Out, R], In, Out record.Batch, R any] struct {
	*stepFn[S, In, Out, R]
	strand *strand
	to     outputs[Out]
	task   Task[In, Out]
	result *Result
	// end is the header of the split's last batch, or nil until that batch has arrived.
	end *record.Header
	// emitted counts the batches sent to each of the two outputs.
	emitted [2]int
}

func (fn *stepFn[S, In, Out, R]) newAttempt(ctx context.Context, s *strand, first In, batches iter.Seq[record.Batch], to outputs[Out]) *attempt[S, In, Out, R] {
	h := first.Head()
	a := &attempt[S, In, Out, R]{stepFn: fn, strand: s, to: to, result: &Result{Step: fn.Name, Part: append(slices.Clone(h.Part), h.Number)}}
	if item, ok := any(first).(workItem); ok {
		a.end, a.result.Entries, a.result.Of = h, item.Entries(), item.place().Of
	}
	t := &a.task
	t.First, t.Batches, t.Emit, t.SetAside = first, a.take(batches), a.emitter(ctx, 0), a.emitter(ctx, 1)
	t.Split, t.Part, t.TempDir, t.files = h.Split(), a.result.Part, fn.Space.TempDir, map[string]string{}
	if fn.Section != "" {
		t.TempDir = store.Join(t.TempDir, fn.Section)
	}
	if t.entries = a.newEntries(ctx); fn.Space.KeepRejects {
		t.keepRejects(ctx)
	}
	return a
}

// take returns the batches for the step to read, and counts their records. It withholds the batch
// that marks the end of the split, and saves that batch's header in a.end.
func (a *attempt[S, In, Out, R]) take(batches iter.Seq[record.Batch]) iter.Seq[In] {
	return func(yield func(In) bool) {
		for b := range batches {
			if a.result.Taken += int64(b.Len()); b.Head().Last {
				a.end = b.Head()
			}
			if a.end != nil || !yield(b.(In)) {
				return
			}
		}
	}
}

func (a *attempt[S, In, Out, R]) emitter(ctx context.Context, output int) func(Out) error {
	return func(b Out) error {
		*b.Head() = record.Header{Part: a.result.Part, Number: a.emitted[output]}
		a.emitted[output]++
		a.result.Passed[output] += int64(b.Len())
		err := a.strand.emit(ctx, func() { a.to.batches[output](b) })
		if a.strand.pool != nil && !a.Space.Shared && err == nil { // All later steps are done with b.
			b.Head().Release()
		}
		return err
	}
}

// newEntries returns the writer for the task's entries. On a cluster the writer's segments are
// emitted as Beam elements. On the direct runner they are stored in the task's result.
func (a *attempt[S, In, Out, R]) newEntries(ctx context.Context) *shuffle.Writer {
	w := &shuffle.Writer{Origin: append([]int{a.Number}, a.result.Part...), Dir: a.task.TempDir}
	if a.Space.Direct {
		w.Inline = func(bytes int) bool { return bytes <= inlineBytes/2 && a.inline.Add(int64(bytes)) <= inlineBytes }
		w.Emit = func(s shuffle.Segment) error {
			a.result.Segments = append(a.result.Segments, s)
			return nil
		}
		return w
	}
	w.Inline = func(int) bool { return true }
	w.Emit = func(s shuffle.Segment) error { return a.strand.emit(ctx, func() { a.to.segment(&s) }) }
	return w
}

func (a *attempt[S, In, Out, R]) isLast() bool { return slices.Contains(a.Route.Last, a.Name) }

func (a *attempt[S, In, Out, R]) run(ctx context.Context) error {
	if a.isLast() && !a.Begins {
		if earlier := a.Space.spared(ctx, a.Name, a.task.Split); earlier != nil {
			return a.spare(ctx, earlier)
		}
	}
	value, err := a.Step.Run(ctx, &a.task)
	if err = a.task.close(ctx, a.result, err); err == nil {
		a.result.Value, err = Pack(&value)
	}
	switch {
	case err != nil:
		return err
	case a.end == nil:
		return a.strand.emit(ctx, func() { a.to.result(a.result) })
	}
	return a.finish(ctx)
}

// spare skips the step. It discards the input batches, and uses earlier, a result from the journal,
// as the result for the whole split.
func (a *attempt[S, In, Out, R]) spare(ctx context.Context, earlier *Result) error {
	for range a.task.Batches {
	}
	if a.result = earlier; a.end == nil {
		return ctx.Err()
	}
	return a.finish(ctx)
}

// finish emits the task's result, tells the following steps that the split has ended, and reports
// progress.
func (a *attempt[S, In, Out, R]) finish(ctx context.Context) error {
	trail, err := a.extendTrail(ctx)
	if err == nil {
		err = a.strand.emit(ctx, func() { a.to.end(a.result, record.Header{Trail: trail}, a.emitted) })
	}
	if item, ok := any(a.task.First).(workItem); ok && err == nil {
		a.Space.advance(ctx, a.Name, a.task.Split, item)
	}
	return err
}

// extendTrail appends the task's result to the split's trail (see resume.go), and returns the trail
// to pass on. If no step follows this one, it saves the trail in the journal and returns nil. It
// also returns nil if there is no journal, or if the trail would not cover the whole split.
func (a *attempt[S, In, Out, R]) extendTrail(ctx context.Context) ([][]byte, error) {
	if a.Space.Journal == "" || !a.result.isWhole() || !a.Begins && a.end.Trail == nil {
		return nil, nil
	}
	encoded, err := Encode(a.result)
	trail := append(slices.Clip(a.end.Trail), encoded)
	if err != nil || !a.isLast() {
		return trail, err
	}
	return nil, a.Space.remember(ctx, a.Name, a.task.Split, trail)
}
