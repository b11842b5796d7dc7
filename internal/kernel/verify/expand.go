package verify

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// MaxExpansion limits the total size in bytes of the virtual rules that one top rule expands into,
// counting a virtual rule each time it is used. Without a limit, a few dozen lines could expand
// into a rule of any size. The limit allows about a million nonterminals.
const MaxExpansion = 128 << 20

// fewNodes is the number of nodes at which a derivation is first checked for a cycle.
const fewNodes = 64

// Looking up a virtual rule mostly means waiting for memory. So an expander builds several
// derivations abreast, and the processor waits for all their lookups at once. A derivation of more
// than largeBytes goes on alone, so that only one at a time can approach MaxExpansion.
const (
	abreast    = 16
	largeBytes = 1 << 20
)

// Expand expands the top rules in one range of the [Top] grouping, and sends the resulting rules to
// the [Comparisons] grouping. If any rules exceed [MaxExpansion], it records the earliest of them
// in f.Oversize.
func Expand(ctx context.Context, r record.Groups, rules *Index, entries record.Entries, f *Findings) error {
	x := expander{
		claimant: claimant{sender: sender{entries: entries}, grammar: rewritten},
		rules:    finder{index: rules},
		findings: f,
		used:     map[uint64]*mask{},
		faults:   map[string]Place{},
	}
	for i := range x.derivations {
		x.derivations[i] = new(derivation)
	}
	var tops, rows []byte // One line of a transducer can yield several top rules.
	for key := range r.Keys {
		tops, rows = tops[:0], rows[:0]
		for value := range record.Values(r) {
			if value[0] == writtenValue {
				tops = record.AppendField(tops, value[1:])
			} else {
				rows = append(rows, value[1:]...)
			}
		}
		for at, rest := placeOfTop(key), tops; len(rest) > 0 && x.matters(at); {
			var top []byte
			top, rest = record.CutField(rest)
			d := x.derivations[x.active]
			d.begin(at, top, rows)
			d.advance() // Every top rule has a virtual child.
			x.active++
			if err := x.leave(ctx, abreast-1); err != nil {
				return err
			}
		}
	}
	return cmp.Or(r.Err(), x.leave(ctx, 0), x.flush(ctx))
}

// An expander builds the derivations of top rules, and claims the expanded rules.
type expander struct {
	claimant
	rules    finder
	findings *Findings
	// used and faults are buffered until flush, because many rules may add the same information.
	used   map[uint64]*mask // for each roll, the rules that were used
	faults map[string]Place // for each fault's subject, its earliest place

	derivations [abreast]*derivation
	active      int // the derivations before this index each wait for a rule
	lookups     [abreast]lookup
}

// matters reports whether the top rule at the given place precedes every rule that was too large.
func (x *expander) matters(at Place) bool {
	return x.findings.Oversize == nil || at.Compare(x.findings.Oversize[0]) < 0
}

// leave continues the active derivations until only n of them are left.
func (x *expander) leave(ctx context.Context, n int) (err error) {
	for x.active > n && err == nil {
		from, to := 0, x.active
		if i := slices.IndexFunc(x.derivations[:to], func(d *derivation) bool { return d.size() > largeBytes }); i >= 0 {
			from, to = i, i+1
		}
		if err = x.step(ctx, from, to); err == nil && len(x.used)+len(x.faults) >= remembered {
			err = x.flush(ctx)
		}
	}
	return err
}

// step adds one virtual rule to each of x.derivations[from:to], and ends those that are complete.
func (x *expander) step(ctx context.Context, from, to int) error {
	for i := from; i < to; i++ {
		d, l := x.derivations[i], &x.lookups[i]
		l.label = d.text(d.wanted)
		l.row, l.found = d.bundle.find(l.label)
	}
	if err := x.rules.findAll(x.lookups[from:to]); err != nil {
		return err
	}
	for i := to - 1; i >= from; i-- {
		d := x.derivations[i]
		if x.descend(d, &x.lookups[i]); d.advance() {
			continue
		}
		if top := d.nodes[0]; !d.broken {
			if err := x.claim(ctx, top.at, d.text(top.lhs), d.expanded(), nil); err != nil {
				return err
			}
		}
		if d.size() > largeBytes {
			*d = derivation{}
		}
		x.active--
		x.derivations[i], x.derivations[x.active] = x.derivations[x.active], d
	}
	return nil
}

// descend adds the rule that l has looked up to d. It abandons d if that makes it cyclic or too
// large. Once a derivation enters a cycle it only repeats itself, so it is enough to check for one
// each time the number of nodes doubles.
func (x *expander) descend(d *derivation, l *lookup) {
	if !l.found {
		x.fault(d, undefined, d.user().at, l.label)
		return
	}
	d.descend(l.row)
	roll := l.row.number / rollRules
	used := x.used[roll]
	if used == nil {
		used = new(mask)
		x.used[roll] = used
	}
	used.set(l.row.number % rollRules)

	n, oversize := len(d.nodes), d.size() > MaxExpansion
	if doubled := n >= fewNodes && n&(n-1) == 0; !doubled && !oversize {
		return
	}
	if repeated := d.cycle(); repeated != nil {
		x.fault(d, cyclic, repeated.at, d.text(repeated.lhs))
		d.stack = d.stack[:0]
	} else if oversize {
		if at := d.nodes[0].at; x.matters(at) {
			x.findings.Oversize = []Place{at}
		}
		d.broken, d.stack = true, d.stack[:0]
	}
}

// fault records a difference of kind k for label, which breaks d. Faults go through the
// Comparisons grouping, so that each is counted once however many tasks find it.
func (x *expander) fault(d *derivation, k Kind, at Place, label []byte) {
	d.broken, x.subject = true, append(append(x.subject[:0], faultSubject, byte(k)), label...)
	if earliest, ok := x.faults[string(x.subject)]; !ok || at.Compare(earliest) < 0 {
		x.faults[string(x.subject)] = at
	}
}

// flush sends the buffered uses and faults. It sorts them, so that a repeated task sends them in
// the same order.
func (x *expander) flush(ctx context.Context) error {
	for _, roll := range slices.Sorted(maps.Keys(x.used)) {
		x.value = x.used[roll].append(append(x.value[:0], maskValue))
		if err := x.sendToRoll(ctx, roll, x.value); err != nil {
			return err
		}
	}
	for _, subject := range slices.Sorted(maps.Keys(x.faults)) {
		if err := x.send(ctx, Comparisons, []byte(subject), nil, x.faults[subject].append(nil)); err != nil {
			return err
		}
	}
	clear(x.used)
	clear(x.faults)
	return nil
}
