package run

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/record"
)

// A Stream represents the batches of some splits as they flow from one step to the next. It may
// consist of several PCollections, called branches. They are not flattened, because that would
// allow a runner to separate the batches of one split.
type Stream struct {
	// End is greater than every split number in the stream. The actual number of splits is not
	// known until the pipeline runs.
	End int
	// Locator is a packed [Locator]. It is empty if the records do not come from lines of a file.
	Locator  Packed
	branches []branch
}

type branch struct {
	batches beam.PCollection
	route   *route
	// maker is the stage that emitted the batches, on the output numbered output. It is nil if no
	// stage emitted them: they are work items, or come from a user's transform.
	maker  *Stage
	output int
}

// A route describes the steps that the batches of one collection of work items go through.
type route struct {
	// Last names the steps on the route that no other step follows.
	Last []string
	// ends is set if every split ends with a batch marked Last. That is not the case after a user's
	// transform.
	ends bool
}

// Then returns the concatenation of s and next. The split numbers of next must come after those of
// s.
func (s Stream) Then(next Stream) Stream {
	return Stream{next.End, s.Locator, slices.Concat(s.branches, next.branches)}
}

// ParDo applies dofn to the batches of every branch, and returns the outputs as one PCollection.
func (s Stream) ParDo(scope beam.Scope, dofn any) beam.PCollection {
	var all []beam.PCollection
	for _, b := range s.branches {
		all = append(all, b.batches)
	}
	return beam.Flatten(scope, parDoEach(scope, dofn, all)...)
}

// parDoEach applies dofn to each PCollection in all, so that the caller can flatten the outputs.
// Flattening the inputs instead would be equivalent, but Flink's job server fails on a Flatten of
// PCollections that have other consumers.
func parDoEach(s beam.Scope, dofn any, all []beam.PCollection, side ...beam.Option) (outputs []beam.PCollection) {
	for _, c := range all {
		outputs = append(outputs, beam.ParDo(s, dofn, c, side...))
	}
	return outputs
}

// With returns a stream like s whose contents are batches, the output of a user's transform.
func (s Stream) With(batches beam.PCollection) Stream {
	return Stream{s.End, s.Locator, []branch{{batches: batches, route: new(route)}}}
}

// A Stage is a step that has been added to a pipeline's graph. Out is the stream of batches that
// the step passes to [Task.Emit], and Aside is the stream that it passes to [Task.SetAside].
type Stage struct {
	Name       string
	Out, Aside Stream

	link              link
	results, segments []beam.PCollection
}

// An Outcome is a [Stage] whose step returns values of type R.
type Outcome[R any] struct{ *Stage }

// Ref returns the stage's name, which is its key in [Results].
func (o Outcome[R]) Ref() Ref[R] { return Ref[R](o.Name) }

// Items is a PCollection of work items whose numbers are all less than End.
type Items struct {
	beam.PCollection
	End     int
	Locator Packed
}

// Begin adds a stage that runs step on each of the work items.
func Begin[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, items Items) Outcome[R] {
	return add(s, w, name, step, Stream{items.End, items.Locator, []branch{{batches: items.PCollection, route: &route{ends: true}}}}, true)
}

// Apply adds a stage that runs step on the batches of each split in the stream in.
func Apply[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, in Stream) Outcome[R] {
	return add(s, w, name, step, in, false)
}

func add[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, in Stream, begins bool) Outcome[R] {
	number := len(w.stages) - w.first
	stage := &Stage{Name: strings.TrimPrefix(fmt.Sprintf("%s-%d-%s", w.section, number, name), "-")}
	stage.link = link{Step: stage.Name, Begins: begins, Ends: true}
	stage.Out = Stream{End: in.End, Locator: in.Locator}
	stage.Aside = stage.Out
	inline := new(atomic.Int64)
	for _, b := range in.branches {
		if stage.link.Ends = stage.link.Ends && b.route.ends; b.maker == nil {
			stage.link.Unknown = true
		} else {
			b.route.Last = slices.DeleteFunc(b.route.Last, func(name string) bool { return name == b.maker.Name })
			stage.link.From = slices.Compact(append(stage.link.From, port{b.maker.Name, b.output}))
		}
		b.route.Last = append(b.route.Last, stage.Name)
		out, aside, results, segments := beam.ParDo4(s.Scope(name), &stepFn[S, In, Out, R]{
			Step: step, Name: stage.Name, Space: w, Section: w.section, Number: number, Route: b.route, Begins: begins, Locator: in.Locator, inline: inline,
		}, b.batches)
		stage.Out.branches = append(stage.Out.branches, branch{out, b.route, stage, 0})
		stage.Aside.branches = append(stage.Aside.branches, branch{aside, b.route, stage, 1})
		stage.results, stage.segments = append(stage.results, results), append(stage.segments, segments)
	}
	w.stages = append(w.stages, stage)
	return Outcome[R]{stage}
}
