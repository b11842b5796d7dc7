package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/reflectx"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
)

// A Record is a row of a [Batch].
type Record interface{ Rule | Pair | Production }

// A Collection is a Beam collection of batches, with the account of where their records came from.
type Collection[R Record] struct{ flow flow }

type (
	// Rules is a collection of synchronous rules.
	Rules = Collection[Rule]
	// Pairs is a collection of sentence pairs.
	Pairs = Collection[Pair]
	// Productions is a collection of those of an LCFRS.
	Productions = Collection[Production]
)

// Filter keeps the records that pass a test, which runs on every core. Except on the direct
// runner, the test has to be registered with Beam, and cannot be a closure.
//
// A later tally's Records counts the records that it was given. In any other summary it counts those that were read.
func Filter[R Record](s beam.Scope, keep func(R) bool, in Collection[R]) Collection[R] {
	return in.apply(s, "Filter", keep)
}

// Map is [Filter] with a function from batch to batch, which must not keep its batch once it has returned.
func Map[R Record](s beam.Scope, fn func(Batch[R]) Batch[R], in Collection[R]) Collection[R] {
	return in.apply(s, "Map", fn)
}

// closure matches the name that the compiler gives a function literal, or a method value.
var closure = regexp.MustCompile(`\.func\d|-fm$`)

func (c Collection[R]) apply(s beam.Scope, name string, fn any) Collection[R] {
	f, symbol := c.userFlow(), reflectx.FunctionName(fn)
	if j := f.job; !j.isDirect() && closure.MatchString(symbol) {
		j.err = cmp.Or(j.err, usage.Errorf("%s is a closure, which cannot be sent to a worker; give %s a function that has a name", symbol, name))
	}
	stage := kindOf[R]().apply(s, &f, name, userFunc{Symbol: symbol, Filter: name == "Filter", fn: fn})
	f.Filters = append(slices.Clip(f.Filters), stage.Ref())
	return Collection[R]{f}
}

// userFlow returns the flow that a user's function leaves.
func (c Collection[R]) userFlow() flow {
	f := c.flow
	f.needWhole()
	f.need.Cells = f.need.Cells || !f.Derived
	if f.job.opaque, f.Filtered = true, true; f.lexicon.End > 0 {
		f.job.err = cmp.Or(f.job.err, errors.New("these productions have their lexicon apart, where your function would not see it; apply that before they are made for an output"))
	}
	return f
}

// Batches returns a PCollection of [Batch], for any Beam transform. On the direct runner, a plain
// DoFn has only one core.
func (c Collection[R]) Batches(s beam.Scope) beam.PCollection {
	c.flow.job.work.Shared = true
	return c.userFlow().stream.ParDo(s, kindOf[R]().wrap)
}

// With returns the collection with other batches, which transforms of your own have made of its
// [Collection.Batches]. They may have dropped any, or moved them between workers, but must not
// have made two of one. With a batch go its lines that are no rule, such as Tiburon's start state.
func (c Collection[R]) With(s beam.Scope, batches beam.PCollection) Collection[R] {
	f := c.userFlow()
	f.stream, f.Uncounted = f.stream.With(beam.ParDo(s, kindOf[R]().unwrap, batches)), true
	return Collection[R]{f}
}

// A kind joins a public type of record with the batches that steps have.
type kind struct {
	wrap, unwrap any // DoFns
	apply        func(beam.Scope, *flow, string, userFunc) run.Outcome[drops]
	decode       func([]byte) (any, error)
}

var kinds = map[reflect.Type]kind{} // by the type of the public batch

func kindOf[R Record]() kind { return kinds[reflect.TypeFor[Batch[R]]()] }

func init() {
	beam.RegisterFunction(encodeBatch)
	beam.RegisterFunction(decodeBatch)
	registerKind[Rule, *record.RuleBatch]()
	registerKind[Pair, *record.PairBatch]()
	registerKind[Production, *record.ProductionBatch]()
}

func registerKind[R Record, B record.Batch]() {
	t := reflect.TypeFor[Batch[R]]()
	run.Register[*userStep[R, B]]()
	runtime.RegisterType(reflect.TypeFor[wrapFn[R, B]]())
	runtime.RegisterType(reflect.TypeFor[unwrapFn[R, B]]())
	runtime.RegisterType(t)
	beam.RegisterCoder(t, encodeBatch, decodeBatch)
	kinds[t] = kind{
		wrap: &wrapFn[R, B]{}, unwrap: &unwrapFn[R, B]{},
		apply: func(s beam.Scope, f *flow, name string, fn userFunc) run.Outcome[drops] {
			return apply(s, f, name, &userStep[R, B]{userFunc: fn})
		},
		decode: func(encoded []byte) (any, error) {
			if len(encoded) == 0 {
				return Batch[R]{}, nil
			}
			rows, err := run.Decode[B](encoded)
			return Batch[R]{rows}, err
		},
	}
}

func encodeBatch(b beam.T) ([]byte, error) { return b.(interface{ encode() ([]byte, error) }).encode() }

func decodeBatch(t reflect.Type, encoded []byte) (beam.T, error) { return kinds[t].decode(encoded) }

type wrapFn[R Record, B record.Batch] struct{}

func (*wrapFn[R, B]) ProcessElement(rows B, emit func(Batch[R])) error {
	b, err := newBatch[R](rows)
	if err == nil && !rows.Head().Last {
		emit(b)
	}
	return err
}

type unwrapFn[R Record, B record.Batch] struct{}

func (*unwrapFn[R, B]) ProcessElement(b Batch[R], emit func(B)) {
	if b.rows != nil {
		emit(b.rows.(B))
	}
}

// A userFunc is found again on a worker by its symbol.
type userFunc struct {
	Symbol string
	Filter bool
	fn     any
}

// drops counts the records that a user's function has left out.
type drops struct{ Records int64 }

// recordsIn leaves out the gaps between pairs.
func recordsIn(b record.Batch) int64 {
	n := b.Len()
	if pairs, ok := b.(*record.PairBatch); ok {
		for _, gap := range pairs.Gaps {
			n -= min(int(gap), 1)
		}
	}
	return int64(n)
}

type userStep[R Record, B record.Batch] struct{ userFunc }

func (u *userStep[R, B]) Run(_ context.Context, t *run.Task[B, B]) (dropped drops, err error) {
	fn, typ := u.fn, reflect.TypeFor[func(Batch[R]) Batch[R]]()
	if u.Filter {
		typ = reflect.TypeFor[func(R) bool]()
	}
	if fn == nil {
		if fn, err = runtime.ResolveFunction(u.Symbol, typ); err != nil {
			return dropped, fmt.Errorf("%s has to be registered with Beam: %w", u.Symbol, err)
		}
	}
	defer func() {
		if r := recover(); r != nil { // Outside the task, its stack is gone.
			err = fmt.Errorf("panic in %s: %v\n%s", u.Symbol, r, debug.Stack())
		}
	}()
	for rows := range t.Batches {
		b, err := newBatch[R](rows)
		if err != nil {
			return dropped, err
		}
		if u.Filter {
			b = b.Keep(fn.(func(R) bool))
		} else {
			b = fn.(func(Batch[R]) Batch[R])(b)
		}
		if dropped.Records += recordsIn(rows); b.rows == nil {
			continue
		}
		dropped.Records -= recordsIn(b.rows)
		// It may be the batch that other steps have, whose header is not ours to set.
		own := reflect.New(reflect.TypeFor[B]().Elem())
		own.Elem().Set(reflect.ValueOf(b.rows).Elem())
		if err := t.Emit(own.Interface().(B)); err != nil {
			return dropped, err
		}
	}
	return dropped, nil
}
