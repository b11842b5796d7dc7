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

// Record is the type constraint for the three kinds of record that a [Batch] can contain.
type Record interface{ Rule | Pair | Production }

// A Collection is a Beam PCollection of batches, together with a description of where the records
// came from. The description lets results report how many records were read and rejected. A
// collection can be passed to any number of transforms.
type Collection[R Record] struct{ flow flow }

type (
	// Rules is a collection of synchronous rules.
	Rules = Collection[Rule]
	// Pairs is a collection of sentence pairs.
	Pairs = Collection[Pair]
	// Productions is a collection of the productions of an LCFRS.
	Productions = Collection[Production]
)

// Filter returns the records of in for which keep returns true.
//
// The function is called from several goroutines at once, and each record is valid only during its
// call. On any runner but the direct runner, workers look the function up by name. It must then be
// registered with beam.RegisterFunction in an init function, and cannot be a closure or a method
// value. LOOPBACK workers run in this process, so they do not reveal a missing registration.
//
// After a filter, the Records field of a tally's result counts only the records that were kept. In
// any other summary, Records still counts all the records that were read.
func Filter[R Record](s beam.Scope, keep func(R) bool, in Collection[R]) Collection[R] {
	return in.apply(s, "Filter", keep)
}

// Map is like [Filter], but calls fn once for each batch, and keeps the batch that fn returns. Use
// it when there is something to set up for each batch. The function usually ends with a call to
// [Batch.Keep]. It must not retain the batch after it returns.
func Map[R Record](s beam.Scope, fn func(Batch[R]) Batch[R], in Collection[R]) Collection[R] {
	return in.apply(s, "Map", fn)
}

// closure matches the names that the compiler gives to function literals and method values.
var closure = regexp.MustCompile(`\.func\d|-fm$`)

func (c Collection[R]) apply(s beam.Scope, name string, fn any) Collection[R] {
	f, symbol := c.userFlow(), reflectx.FunctionName(fn)
	if j := f.job; !j.isDirect() && closure.MatchString(symbol) {
		j.err = cmp.Or(j.err, usage.Errorf("%s is a closure, which cannot be sent to a worker; pass %s a named function that is registered with Beam", symbol, name))
	}
	stage := kindOf[R]().apply(s, &f, name, userFunc{Symbol: symbol, Filter: name == "Filter", fn: fn})
	f.Filters = append(slices.Clip(f.Filters), stage.Ref())
	return Collection[R]{f}
}

// userFlow returns a copy of the flow for records that pass through a user's function. The function
// may read any part of a record, and may drop any record.
func (c Collection[R]) userFlow() flow {
	f := c.flow
	f.needWhole()
	f.need.Cells = f.need.Cells || !f.Derived
	if f.job.opaque, f.Filtered = true, true; f.lexicon.End > 0 {
		f.job.err = cmp.Or(f.job.err, errors.New("your function would miss the lexicon, which these productions' format stores separately; apply it before the transform that chooses the format"))
	}
	return f
}

// Batches returns the collection as a PCollection of [Batch], which can be passed to any Beam
// transform. Use [Collection.With] to turn the resulting batches back into a collection.
//
// On the direct runner, your own DoFn runs on only one core, whereas [Filter] and [Map] use all
// cores.
func (c Collection[R]) Batches(s beam.Scope) beam.PCollection {
	c.flow.job.work.Shared = true
	return c.userFlow().stream.ParDo(s, kindOf[R]().wrap)
}

// With returns a collection like c that contains the given batches. They must be the result of
// applying your own transforms to c's [Collection.Batches]. Those transforms may drop records or
// whole batches, and may move batches between workers. They must not emit two batches for one input
// batch.
//
// Dropping a batch also drops its lines that are not rules, such as Tiburon's start state.
func (c Collection[R]) With(s beam.Scope, batches beam.PCollection) Collection[R] {
	f := c.userFlow()
	f.stream, f.Uncounted = f.stream.With(beam.ParDo(s, kindOf[R]().unwrap, batches)), true
	return Collection[R]{f}
}

// A kind connects a public record type with the internal batch type that steps use.
type kind struct {
	wrap, unwrap any // DoFns that convert internal batches to public ones, and back
	apply        func(beam.Scope, *flow, string, userFunc) run.Outcome[drops]
	decode       func([]byte) (any, error)
}

var kinds = map[reflect.Type]kind{} // keyed by the type of the public batch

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

// A userFunc is the function that was passed to Filter or Map. Only its symbol is serialized, and a
// worker looks the function up by that symbol.
type userFunc struct {
	Symbol string
	Filter bool
	fn     any
}

// drops counts the records that a step dropped. For trimming, it also counts them by reason.
type drops struct {
	Records  int64
	ByReason map[string]int64
}

func (d *drops) add(reason string) {
	if d.ByReason == nil {
		d.ByReason = map[string]int64{}
	}
	d.Records, d.ByReason[reason] = d.Records+1, d.ByReason[reason]+1
}

// recordsIn counts the records in b, not including the gaps that stand in for missing pairs.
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
			return dropped, fmt.Errorf("%s must be registered with beam.RegisterFunction in an init function: %w", u.Symbol, err)
		}
	}
	defer func() {
		if r := recover(); r != nil { // Recover here, while the stack of the panic is still available.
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
		// Emit sets the batch's header, and other steps may share this batch, so emit a copy.
		own := reflect.New(reflect.TypeFor[B]().Elem())
		own.Elem().Set(reflect.ValueOf(b.rows).Elem())
		if err := t.Emit(own.Interface().(B)); err != nil {
			return dropped, err
		}
	}
	return dropped, nil
}
