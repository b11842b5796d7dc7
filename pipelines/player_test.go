package pipelines_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/exec"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	v1pb "github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx/v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"google.golang.org/protobuf/proto"
)

// A player runs the portable form of a pipeline, one transform at a time. Like a real service, it
// receives only that form, and decodes every DoFn and coder from it.
type player struct {
	*pipepb.Components
	data map[string][]element // the elements of each finished collection
}

// An element is a value in a collection. After a GroupByKey it is a key, and groups contains its
// values.
type element struct {
	exec.FullValue
	groups []exec.ReStream
}

func play(ctx context.Context, model *pipepb.Pipeline) error {
	p := player{model.GetComponents(), map[string][]element{}}
	for steps := p.steps(model.GetRootTransformIds()); len(steps) > 0; {
		i := slices.IndexFunc(steps, p.isReady)
		if i < 0 {
			return fmt.Errorf("nothing makes the input of %s", steps[0].GetUniqueName())
		}
		if err := p.run(ctx, steps[i]); err != nil {
			return fmt.Errorf("%s: %w", steps[i].GetUniqueName(), err)
		}
		steps = slices.Delete(steps, i, i+1)
	}
	return nil
}

// steps returns the transforms that a runner must implement, from among ids and their
// subtransforms.
func (p player) steps(ids []string) (steps []*pipepb.PTransform) {
	for _, id := range ids {
		if t := p.GetTransforms()[id]; t.GetSpec() != nil {
			steps = append(steps, t)
		} else {
			steps = append(steps, p.steps(t.GetSubtransforms())...)
		}
	}
	return steps
}

func (p player) isReady(t *pipepb.PTransform) bool {
	for _, id := range t.GetInputs() {
		if _, complete := p.data[id]; !complete {
			return false
		}
	}
	return true
}

// coder returns the coder of a collection.
func (p player) coder(id string) (*coder.Coder, error) {
	return graphx.NewCoderUnmarshaller(p.GetCoders()).Coder(p.GetPcollections()[id].GetCoderId())
}

func (p player) run(ctx context.Context, t *pipepb.PTransform) error {
	urn, output := t.GetSpec().GetUrn(), ""
	for _, output = range t.GetOutputs() { // Only a DoFn can have several.
		break
	}
	var payload v1pb.TransformPayload
	if urn == graphx.URNParDo {
		var parDo pipepb.ParDoPayload
		if err := cmp.Or(proto.Unmarshal(t.GetSpec().GetPayload(), &parDo), protox.DecodeBase64(string(parDo.GetDoFn().GetPayload()), &payload)); err != nil {
			return err
		}
		if urn = payload.GetUrn(); urn == graphx.URNDoFn {
			return p.parDo(ctx, t, payload.GetEdge())
		}
	}
	var out []element
	for _, id := range slices.Sorted(maps.Values(t.GetInputs())) {
		out = append(out, p.data[id]...)
	}
	switch urn {
	case graphx.URNInject:
		for i := range out {
			out[i].Elm2 = tagged{int(payload.GetInject().GetN()), out[i].Elm2}
		}
	case graphx.URNExpand:
		c, err := p.coder(output)
		if err != nil {
			return err
		}
		for i := range out {
			out[i].groups = byTag(out[i].groups[0].(*exec.FixedReStream), len(c.Components)-1)
		}
	case graphx.URNImpulse:
		out = []element{{FullValue: exec.FullValue{Elm: []byte{}}}}
	case graphx.URNGBK:
		out = groupByKey(out)
	case graphx.URNFlatten, graphx.URNReshuffle:
		slices.Reverse(out) // Beam promises no order.
	default:
		return fmt.Errorf("the player lacks %s", urn)
	}
	p.data[output] = out
	return nil
}

// A tagged value records which of several co-grouped collections it came from.
type tagged struct {
	input int
	value any
}

func byTag(group *exec.FixedReStream, inputs int) (groups []exec.ReStream) {
	for input := range inputs {
		values := new(exec.FixedReStream)
		for _, e := range group.Buf {
			if t := e.Elm.(tagged); t.input == input {
				values.Buf = append(values.Buf, exec.FullValue{Elm: t.value})
			}
		}
		groups = append(groups, values)
	}
	return groups
}

func groupByKey(pairs []element) (keys []element) {
	groups := map[string]*exec.FixedReStream{}
	for _, e := range slices.Backward(pairs) {
		key := fmt.Sprintf("%#v", e.Elm)
		if groups[key] == nil {
			groups[key] = new(exec.FixedReStream)
			keys = append(keys, element{exec.FullValue{Elm: e.Elm}, []exec.ReStream{groups[key]}})
		}
		groups[key].Buf = append(groups[key].Buf, exec.FullValue{Elm: e.Elm2})
	}
	return keys
}

func (p player) parDo(ctx context.Context, t *pipepb.PTransform, edge *v1pb.MultiEdge) error {
	_, fn, _, inbound, _, err := graphx.DecodeMultiEdge(edge)
	if err != nil {
		return err
	}
	b := &bundle{ParDo: exec.ParDo{PID: t.GetUniqueName(), Inbound: inbound}, elements: p.data[t.GetInputs()["i0"]]}
	if b.Fn, err = graph.AsDoFn(fn, graph.MainUnknown); err != nil {
		return err
	}
	for i := 1; i < len(t.GetInputs()); i++ {
		b.Side = append(b.Side, sideInput{elements: p.data[t.GetInputs()[fmt.Sprint("i", i)]]})
	}
	for i := range len(t.GetOutputs()) {
		w := &wire{data: p.data, to: t.GetOutputs()[fmt.Sprint("i", i)]}
		if w.coder, err = p.coder(w.to); err != nil {
			return err
		}
		b.Out, p.data[w.to] = append(b.Out, w), nil
	}
	plan, err := exec.NewPlan("", []exec.Unit{b})
	if err != nil {
		return err
	}
	return cmp.Or(plan.Execute(ctx, "", exec.DataContext{}), plan.Down(ctx))
}

// A bundle is a DoFn with its input.
type bundle struct {
	exec.ParDo
	elements []element
}

func (b *bundle) Process(ctx context.Context) ([]*exec.Checkpoint, error) {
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
	data  map[string][]element
	to    string
	coder *coder.Coder
}

func (w *wire) ProcessElement(_ context.Context, value *exec.FullValue, _ ...exec.ReStream) error {
	var b bytes.Buffer
	if err := exec.MakeElementEncoder(w.coder).Encode(value, &b); err != nil {
		return err
	}
	decoded, err := exec.MakeElementDecoder(w.coder).Decode(&b)
	if err == nil {
		w.data[w.to] = append(w.data[w.to], element{FullValue: *decoded})
	}
	return err
}
