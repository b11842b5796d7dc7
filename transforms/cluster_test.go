package transforms_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/metrics"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/exec"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"

	"github.com/rulefold/rulefold/transforms"
)

func init() {
	transforms.AddRunner("repeating", cluster{repeat: true}.execute)
	transforms.AddRunner("scattering", cluster{scatter: true}.execute)
}

// A cluster is a fake runner that does everything a real cluster is allowed to do, without using a
// socket. It serializes every DoFn and element, shuffles elements into random order, and returns
// only the text of an error.
type cluster struct {
	// repeat runs some work items twice, and keeps the output of both attempts.
	repeat bool
	// scatter puts every element in its own bundle, in random order.
	scatter bool
	// watch, if set, is called with each element that a DoFn emits.
	watch func(any)
	// counters, if set, is called with the metrics of each bundle.
	counters func(*metrics.Store)

	rng  *rand.Rand
	data map[*graph.Node][]element
}

// An element is a value in a collection. After a GroupByKey it is a key, and groups contains its
// values.
type element struct {
	exec.FullValue
	groups []exec.ReStream
}

// execute runs the pipeline's transforms one at a time.
func (c cluster) execute(ctx context.Context, p *beam.Pipeline) error {
	c.rng, c.data = rand.New(rand.NewPCG(1, 2)), map[*graph.Node][]element{}
	edges, _, err := p.Build()
	if err != nil {
		return err
	}
	for _, e := range edges {
		switch e.Op {
		case graph.ParDo:
			if err := c.parDo(ctx, e); err != nil {
				return errors.New(err.Error())
			}
		case graph.Impulse:
			c.data[e.Output[0].To] = []element{{FullValue: exec.FullValue{Elm: e.Value}}}
		case graph.Reshuffle:
			c.data[e.Output[0].To] = c.shuffled(c.data[e.Input[0].From])
		case graph.CoGBK:
			c.data[e.Output[0].To] = c.group(e.Input)
		default: // Flatten
			for _, in := range e.Input {
				c.data[e.Output[0].To] = append(c.data[e.Output[0].To], c.data[in.From]...)
			}
		}
	}
	return nil
}

func (c cluster) shuffled(elements []element) []element {
	elements = slices.Clone(elements)
	c.rng.Shuffle(len(elements), func(i, k int) { elements[i], elements[k] = elements[k], elements[i] })
	return elements
}

func (c cluster) group(inputs []*graph.Inbound) (keys []element) {
	for i, in := range inputs {
		for _, e := range c.shuffled(c.data[in.From]) {
			k := slices.IndexFunc(keys, func(key element) bool { return key.Elm == e.Elm })
			if k < 0 {
				k, keys = len(keys), append(keys, element{FullValue: exec.FullValue{Elm: e.Elm}})
				for range inputs {
					keys[k].groups = append(keys[k].groups, new(exec.FixedReStream))
				}
			}
			values := keys[k].groups[i].(*exec.FixedReStream)
			values.Buf = append(values.Buf, exec.FullValue{Elm: e.Elm2})
		}
	}
	return keys
}

// bundles divides the input of a DoFn into bundles.
func (c cluster) bundles(elements []element) [][]element {
	if c.scatter {
		return slices.Collect(slices.Chunk(c.shuffled(elements), 1))
	}
	var again []element
	for i, e := range elements {
		if _, isWorkItem := e.Elm.(interface{ Entries() int64 }); c.repeat && isWorkItem && i%2 == 0 {
			again = append(again, e)
		}
	}
	return [][]element{again, elements}
}

func (c cluster) parDo(ctx context.Context, e *graph.MultiEdge) error {
	encoded, err := graphx.EncodeMultiEdge(e)
	if err != nil {
		return err
	}
	_, fn, _, _, _, err := graphx.DecodeMultiEdge(encoded)
	if err != nil {
		return err
	}
	worker := &bundle{ParDo: exec.ParDo{Inbound: e.Input}}
	if worker.Fn, err = graph.AsDoFn(fn, graph.MainUnknown); err != nil {
		return err
	}
	for _, in := range e.Input[1:] {
		worker.Side = append(worker.Side, sideInput{elements: c.shuffled(c.data[in.From])})
	}
	for _, out := range e.Output {
		worker.Out = append(worker.Out, &wire{cluster: c, to: out.To})
	}
	plan, err := exec.NewPlan("", []exec.Unit{worker})
	if err != nil {
		return err
	}
	for _, worker.elements = range c.bundles(c.data[e.Input[0].From]) {
		if err = plan.Execute(metrics.SetBundleID(ctx, "bundle"), "", exec.DataContext{}); err != nil {
			break
		}
		if c.counters != nil {
			c.counters(worker.counters)
		}
	}
	return cmp.Or(err, plan.Down(ctx))
}

// A bundle is a DoFn with some of its input.
type bundle struct {
	exec.ParDo
	elements []element
	counters *metrics.Store
}

func (b *bundle) Process(ctx context.Context) ([]*exec.Checkpoint, error) {
	b.counters = metrics.GetStore(ctx)
	for _, e := range b.elements {
		e.Windows = window.SingleGlobalWindow
		if err := b.ProcessElement(ctx, &e.FullValue, e.groups...); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

type sideInput struct {
	exec.SideInputAdapter
	elements []element
}

func (s sideInput) NewIterable(context.Context, exec.StateReader, typex.Window) (exec.ReStream, error) {
	values := new(exec.FixedReStream)
	for _, e := range s.elements {
		values.Buf = append(values.Buf, e.FullValue)
	}
	return values, nil
}

// A wire encodes and decodes each element with its collection's coder, as sending it would.
type wire struct {
	exec.Discard
	cluster cluster
	to      *graph.Node
}

func (w *wire) ProcessElement(_ context.Context, value *exec.FullValue, _ ...exec.ReStream) error {
	var b bytes.Buffer
	if err := exec.MakeElementEncoder(w.to.Coder).Encode(value, &b); err != nil {
		return err
	}
	decoded, err := exec.MakeElementDecoder(w.to.Coder).Decode(&b)
	if err != nil {
		return err
	}
	if w.cluster.watch != nil {
		w.cluster.watch(decoded.Elm)
	}
	w.cluster.data[w.to] = append(w.cluster.data[w.to], element{FullValue: *decoded})
	return nil
}
