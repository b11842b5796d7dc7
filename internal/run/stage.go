package run

import (
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/record"
)

// A Stream is the batches of some splits, which are numbered from 0. It is kept as
// several collections, since flattening them would let a runner part a split's batches.
type Stream struct {
	Splits   int
	branches []branch
}

type branch struct {
	batches   beam.PCollection
	followers *[]string
	// maker has emitted the batches on one of its outputs. It is nil if a user's transform has.
	maker  *Stage
	output int
}

// Then returns the stream followed by another, whose numbers go on from its own.
func (s Stream) Then(next Stream) Stream {
	return Stream{s.Splits + next.Splits, slices.Concat(s.branches, next.branches)}
}

// Collection returns the batches as one collection.
func (s Stream) Collection(scope beam.Scope) beam.PCollection {
	var all []beam.PCollection
	for _, b := range s.branches {
		all = append(all, b.batches)
	}
	return beam.Flatten(scope, all...)
}

// With returns the stream as a user's transform has left it.
func (s Stream) With(batches beam.PCollection) Stream {
	return Stream{s.Splits, []branch{{batches: batches, followers: new([]string)}}}
}

// A Stage is a step in a pipeline's graph.
type Stage struct {
	Name       string
	Space      *Workspace
	Out, Aside Stream
	// Results are there once the pipeline has run, in the order of the input.
	Results []*Result

	begins  bool
	in      Stream
	results []beam.PCollection
}

// An Outcome is a stage with the type of its step's results.
type Outcome[R any] struct{ *Stage }

// Values returns what each of the tasks has returned.
func (o Outcome[R]) Values() []R {
	values := make([]R, len(o.Results))
	for i, r := range o.Results {
		values[i] = *r.value.(*R)
	}
	return values
}

// Sum merges the results of some stages, in the order of the input.
func Sum[R any, P interface {
	*R
	Merge(R)
}](outcomes ...Outcome[R]) (sum R) {
	for _, o := range outcomes {
		for _, value := range o.Values() {
			P(&sum).Merge(value)
		}
	}
	return sum
}

// Begin applies a step to each of at most so many work items.
func Begin[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, items beam.PCollection, n int) Outcome[R] {
	return add(s, w, name, step, Stream{n, []branch{{batches: items, followers: new([]string)}}}, true)
}

// Apply applies a step to the batches of each split.
func Apply[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, in Stream) Outcome[R] {
	return add(s, w, name, step, in, false)
}

func add[S Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, w *Workspace, name string, step S, in Stream, begins bool) Outcome[R] {
	stage := &Stage{Name: fmt.Sprintf("%s%d-%s", w.Name, len(w.stages), name), Space: w, begins: begins, in: in}
	stage.Out.Splits, stage.Aside.Splits = in.Splits, in.Splits
	for _, b := range in.branches {
		fn := &stepFn[S, In, Out, R]{Step: step, Name: stage.Name, Space: w, Number: len(w.stages), Tasks: max(in.Splits, 1)}
		if begins {
			fn.Followers = b.followers
		} else {
			*b.followers = append(*b.followers, stage.Name)
		}
		out, aside, results := beam.ParDo3(s.Scope(name), fn, b.batches)
		stage.Out.branches = append(stage.Out.branches, branch{out, b.followers, stage, 0})
		stage.Aside.branches = append(stage.Aside.branches, branch{aside, b.followers, stage, 1})
		stage.results = append(stage.results, results)
	}
	w.stages, w.decoders[stage.Name] = append(w.stages, stage), func(b []byte) (any, error) { return Decode[*R](b) }
	return Outcome[R]{stage}
}

// Receipts returns those of some stages.
func Receipts(stages ...*Stage) (receipts []record.Receipt) {
	for _, s := range stages {
		for _, r := range s.Results {
			receipts = append(receipts, r.Receipt)
		}
	}
	return receipts
}

// Passed returns the number of records that the stage has emitted, and not set aside.
func (s *Stage) Passed() int64 { return s.total(func(r *Result) int64 { return r.Passed[0] }) }

// SetAside returns the number of the others.
func (s *Stage) SetAside() int64 { return s.total(func(r *Result) int64 { return r.Passed[1] }) }

// Taken returns the number of records that it was given.
func (s *Stage) Taken() int64 { return s.total(func(r *Result) int64 { return r.Taken }) }

func (s *Stage) total(of func(*Result) int64) (n int64) {
	for _, r := range s.Results {
		n += of(r)
	}
	return n
}

// check returns an error unless the stage has taken every record that the ones before it emitted.
func (s *Stage) check() error {
	var emitted int64
	for i, b := range s.in.branches {
		if b.maker == nil {
			return nil
		}
		if i == 0 || b.maker != s.in.branches[i-1].maker {
			emitted += b.maker.total(func(r *Result) int64 { return r.Passed[b.output] })
		}
	}
	if taken := s.Taken(); taken != emitted {
		return fmt.Errorf("the runner gave %d records to the step %s, and should have given it %d", taken, s.Name, emitted)
	}
	return nil
}
