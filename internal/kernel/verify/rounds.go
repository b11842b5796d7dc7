package verify

import (
	"bytes"
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/record"
)

// Every worker needs the whole index of virtual rules, which is too costly for a large grammar. In
// that case, rounds of joins first send each rule the virtual rules below it, by pointer jumping.
// The index then contains only the rules that the rounds have not delivered.
//
// Each rule, top or virtual, starts by sending a request to each of its virtual children. In each
// round, a label does the following:
//
//  1. It adds the answers that it has received to its bundle.
//  2. It answers each request with that bundle.
//  3. It forwards each request to the bundle's frontier: the labels that the bundle uses but has no
//     rule for.
//
// The depth of the bundles thus doubles in each round, and n rounds deliver 2ⁿ-1 levels.
//
// If a request is not answered, for any reason, its label is marked as wanted, and the label's
// bundle is put in the index. So every defined virtual rule that an expansion needs is either in
// the top rule's bundle or in the index, and the findings do not depend on the number of rounds.
//
// The key of a request is the label followed by the requester, so the requests for one label can be
// spread over several ranges. Only the first of those ranges has the label's rule. The other ranges
// cannot answer, and mark the label as wanted. This is how the most common labels end up in the
// index instead of being copied to every rule that uses them.

// maxAnswer is the size in bytes of the largest bundle that is sent as an answer. A larger bundle
// goes in the index instead.
const maxAnswer = 16 << 10

// The first byte of an asker, the encoded sender of a request, says what kind of rule it is.
const (
	topAsker     = iota // a top rule; its place follows
	virtualAsker        // a virtual rule; its label follows
)

// Fetch performs one round on one range of the [Virtual] grouping. It sends answers to the top
// rules, and produces the entries of the Virtual grouping for the next round or, if last is set,
// for [Keep].
func Fetch(ctx context.Context, r Range, last bool, entries record.Entries, f *Findings) (err error) {
	x := fetcher{registrar: newRegistrar(r, entries, f), last: last, wanted: memory{}}
	for key := range r.Keys {
		if label, asker := cutKey(key); len(asker) == 0 {
			err = x.hold(ctx, label)
		} else {
			err = x.answer(ctx, label, asker)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(r.Err(), x.passRoll(ctx))
}

type fetcher struct {
	registrar
	last   bool
	wanted memory
	// held is the label whose bundle is in the registrar, and rows is that bundle encoded as a
	// value.
	held, rows []byte
}

// hold builds the bundle of label, keeps it for answering the requests that follow, and sends it on
// to the next round.
func (x *fetcher) hold(ctx context.Context, label []byte) error {
	wanted, err := x.gather(ctx, label)
	if x.held = x.held[:0]; err != nil || len(x.bundle.rows) == 0 {
		return err
	}
	x.held, x.rows = append(x.held, label...), appendRows(append(x.rows[:0], rowsValue), x.bundle.rows...)
	if err := x.send(ctx, Virtual, label, nil, x.rows); err != nil || !wanted {
		return err
	}
	return x.want(ctx, label)
}

func (x *fetcher) answer(ctx context.Context, label, asker []byte) (err error) {
	switch {
	case !bytes.Equal(label, x.held) || len(x.rows) > maxAnswer:
		return x.want(ctx, label)
	case asker[0] == topAsker:
		at, _ := cutPlace(asker[1:])
		err = x.sendTop(ctx, at, x.rows)
	default:
		err = x.send(ctx, Virtual, asker[1:], nil, x.rows)
	}
	for next := range x.bundle.frontier {
		if x.last {
			err = cmp.Or(err, x.want(ctx, next))
		} else {
			err = cmp.Or(err, x.send(ctx, Virtual, next, asker, nil))
		}
	}
	return err
}

func (x *fetcher) want(ctx context.Context, label []byte) error {
	if !x.wanted.add(label) {
		return nil
	}
	return x.send(ctx, Virtual, label, nil, []byte{wantedValue})
}

// Keep runs after the last round of [Fetch]. It sends every rule in the bundle of a wanted label to
// [WriteRules], keyed by the rule's own label.
func Keep(ctx context.Context, r Range, entries record.Entries) error {
	g, kept := newRegistrar(r, entries, nil), memory{}
	for key := range r.Keys {
		label, _ := cutKey(key)
		wanted, err := g.gather(ctx, label)
		for _, row := range g.bundle.rows {
			if wanted && err == nil && kept.add(row.label) {
				g.value = row.append(append(g.value[:0], rowsValue))
				err = g.send(ctx, Virtual, row.label, nil, g.value)
			}
		}
		if err != nil {
			return err
		}
	}
	return r.Err()
}
