package verify

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// MaxExpansion limits the total size in bytes of the virtual rules that one top rule expands into,
// counting a virtual rule each time it is used. Without a limit, a few dozen lines could expand
// into a rule of any size. The limit allows about a million nonterminals.
const MaxExpansion = 128 << 20

// nodeBytes is the bookkeeping overhead that is counted for each use of a virtual rule.
const nodeBytes = 64

// fewNodes is the number of nodes at which a derivation is first checked for a cycle.
const fewNodes = 64

var errOversize = errors.New("past MaxExpansion")

// Expand expands the top rules in one range of the [Top] grouping, and sends the resulting rules to
// the [Comparisons] grouping. If any rules exceed [MaxExpansion], it records the earliest of them
// in f.Oversize.
func Expand(ctx context.Context, r record.Groups, rules *Index, entries record.Entries, f *Findings) error {
	x := expander{
		claimant: claimant{sender: sender{entries: entries}, grammar: rewritten},
		rules:    finder{index: rules},
		used:     map[uint64]*mask{},
		faults:   map[string]Place{},
	}
	var tops []byte // One line of a transducer can yield several top rules.
	for key := range r.Keys {
		tops, x.bundle.encoded = tops[:0], x.bundle.encoded[:0]
		for value := range record.Values(r) {
			if value[0] == writtenValue {
				tops = record.AppendField(tops, value[1:])
			} else {
				x.bundle.encoded = append(x.bundle.encoded, value[1:]...)
			}
		}
		x.bundle.sort()
		for at, rest := placeOfTop(key), tops; len(rest) > 0 && (f.Oversize == nil || at.Compare(f.Oversize[0]) < 0); {
			var top []byte
			top, rest = record.CutField(rest)
			if err := x.expand(ctx, at, top); errors.Is(err, errOversize) {
				f.Oversize = []Place{at}
			} else if err != nil {
				return err
			}
		}
	}
	return cmp.Or(r.Err(), x.flush(ctx))
}

// An expander expands one top rule at a time. It first builds the rule's derivation, and then walks
// the derivation in the order of the variables to produce the expanded rule. It uses explicit
// stacks instead of recursion, because a derivation can be as deep as its rule is long.
type expander struct {
	claimant
	// A virtual rule is looked up first in the top rule's bundle, and then in the index.
	bundle bundle
	rules  finder
	// used and faults are buffered until flush, because many rules may add the same information.
	used   map[uint64]*mask // for each roll, the rules that were used
	faults map[string]Place // for each fault's subject, its earliest place

	whole  body
	broken bool // a fault was found, so there is no expanded rule to claim
	// arena contains the rules of the derivation. The other slices refer to it by offsets, which
	// cost the garbage collector nothing.
	arena []byte
	nodes []node
	// children has an element for each child of each node. If the child is virtual, the element is
	// the index of the node that it expands to. Otherwise it is ^i, where i is the child's index in
	// leaves.
	children   []int
	leaves     []leaf
	components []span // the components of all the nodes, in node order
	stack      []int  // indices of the nodes being expanded
	walks      []walk
}

// A span is a part of an expander's arena.
type span struct{ start, end int }

func (x *expander) text(s span) []byte { return x.arena[s.start:s.end] }

// fieldAt returns the content of the length-prefixed field that begins at x.arena[i].
func (x *expander) fieldAt(i int) span {
	size, start := numberAt(x.arena, i)
	return span{start, start + size}
}

// A node is one use of a rule in a derivation.
type node struct {
	at             Place
	lhs            span
	labels         span // the children that are not yet expanded
	first, next    int  // the indices in children of its first and next child
	firstComponent int
}

// A leaf is a nonterminal of the expanded rule.
type leaf struct {
	symbol span
	number int // its position from 1, or 0 until its first variable is reached
}

// A walk is the part of a node's yield, or of one of its components, that remains to be visited.
type walk struct {
	firstChild int
	span
}

// expand expands top, which is the label of a top rule, as a field, and then its body.
func (x *expander) expand(ctx context.Context, at Place, top []byte) error {
	x.whole = body{children: x.whole.children[:0], yield: x.whole.yield[:0], scores: x.whole.scores[:0]}
	x.nodes, x.children, x.leaves, x.components = x.nodes[:0], x.children[:0], x.leaves[:0], x.components[:0]
	x.stack, x.arena, x.broken = x.stack[:0], append(x.arena[:0], top...), false
	lhs := x.fieldAt(0)
	yield := x.push(at, lhs, lhs.end)
	if err := x.derive(ctx, MaxExpansion+len(top)); err != nil || x.broken {
		return err
	}
	x.walk(yield)
	return x.claim(ctx, at, x.text(lhs), x.whole, nil)
}

// push adds a node for the body that runs from x.arena[start] to the end of the arena, and returns
// its yield.
func (x *expander) push(at Place, lhs span, start int) (yield span) {
	labels := x.fieldAt(start)
	yield = x.fieldAt(labels.end)
	x.stack = append(x.stack, len(x.nodes))
	x.nodes = append(x.nodes, node{at, lhs, labels, len(x.children), len(x.children), len(x.components)})
	for i := labels.start; i < labels.end; x.children = append(x.children, 0) {
		head, text := numberAt(x.arena, i)
		i = text + head>>tagBits
	}
	start = yield.start
	for i := start; i < yield.end; _, _, i = yieldAt(x.arena, i) {
		if x.arena[i] == separator {
			x.components, start = append(x.components, span{start, i}), i+1
		}
	}
	x.components = append(x.components, span{start, yield.end})
	x.whole.scores = append(x.whole.scores, x.arena[yield.end:]...)
	return yield
}

// derive builds the derivation below the top rule, in at most room bytes.
func (x *expander) derive(ctx context.Context, room int) error {
	for len(x.stack) > 0 {
		n := &x.nodes[x.stack[len(x.stack)-1]]
		if n.labels.start == n.labels.end {
			x.stack = x.stack[:len(x.stack)-1]
			continue
		}
		head, text := numberAt(x.arena, n.labels.start)
		child := span{n.labels.start, text + head>>tagBits}
		if n.labels.start, n.next = child.end, n.next+1; head&tagMask == nonterminal {
			x.children[n.next-1], x.leaves = ^len(x.leaves), append(x.leaves, leaf{symbol: child})
			continue
		}
		x.children[n.next-1] = len(x.nodes)
		if err := x.descend(n.at, span{text, child.end}, room); err != nil {
			return err
		}
		if len(x.used)+len(x.faults) >= remembered {
			if err := x.flush(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// descend looks up the rule for the virtual nonterminal label, and pushes it on the stack. The
// argument from is the place of the rule that uses label.
func (x *expander) descend(from Place, label span, room int) (err error) {
	r, found := x.bundle.find(x.text(label))
	if !found {
		if r, found, err = x.rules.find(x.text(label)); err != nil {
			return err
		}
	}
	if !found {
		x.fault(undefined, from, x.text(label))
		return nil
	}
	at, encoded := cutPlace(r.value)
	start := len(x.arena)
	oversize := start+len(encoded)+nodeBytes*len(x.nodes) > room
	x.arena = append(x.arena, encoded...)
	x.push(at, label, start)
	used := x.used[r.number/rollRules]
	if used == nil {
		used = new(mask)
		x.used[r.number/rollRules] = used
	}
	used.set(r.number % rollRules)
	n := len(x.nodes)
	if doubled := n >= fewNodes && n&(n-1) == 0; (doubled || oversize) && x.endCycle() {
		return nil
	}
	if oversize {
		return errOversize
	}
	return nil
}

// endCycle checks whether any label is on the stack twice. If so, it reports the first such label
// as cyclic, abandons the derivation, and returns true. Once a derivation enters a cycle it only
// repeats itself, so it is enough to check each time the number of nodes doubles.
func (x *expander) endCycle() bool {
	open := map[string]bool{}
	for _, i := range x.stack {
		lhs := x.text(x.nodes[i].lhs)
		if open[string(lhs)] {
			x.stack = x.stack[:0]
			x.fault(cyclic, x.nodes[i].at, lhs)
			return true
		}
		open[string(lhs)] = true
	}
	return false
}

// walk builds the children and the yield of x.whole, the expanded rule, from the yield of the top
// rule.
func (x *expander) walk(yield span) {
	rank, out := 0, x.whole.yield
	for w := (walk{0, yield}); w.start < w.end || len(x.walks) > 0; {
		if w.start == w.end {
			w, x.walks = x.walks[len(x.walks)-1], x.walks[:len(x.walks)-1]
			continue
		}
		start := w.start
		n, component, next := yieldAt(x.arena, start)
		if w.start = next; component < 0 {
			out = append(out, x.arena[start:next]...)
			continue
		}
		child := x.children[w.firstChild+n]
		if child >= 0 {
			if w.start < w.end {
				x.walks = append(x.walks, w)
			}
			w = walk{x.nodes[child].first, x.components[x.nodes[child].firstComponent+component]}
			continue
		}
		l := &x.leaves[^child]
		if l.number == 0 {
			rank++
			l.number, x.whole.children = rank, append(x.whole.children, x.text(l.symbol)...)
		}
		out = appendVariable(out, l.number-1, component)
	}
	x.whole.yield = out
}

// fault records a difference of kind k for label. Faults go through the Comparisons grouping, so
// that each is counted once however many tasks find it.
func (x *expander) fault(k Kind, at Place, label []byte) {
	x.broken, x.subject = true, append(append(x.subject[:0], faultSubject, byte(k)), label...)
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
