// Binarization with bounded and with minimal fan-out: Figures 2 and 3 of Gómez-Rodríguez, Kuhlmann,
// Satta and Weir (2009).
//
// The algorithm identifies a set of children by the positions that their variables occupy in the
// variable string, and stores those positions as [Endpoints]. It starts a working set with the
// individual children. It then merges any two members that do not overlap, and adds the result if
// that has at most f spans. A binarization with fan-out f exists if and only if the set of all
// children is eventually added.
//
// For example, in <x1.1 x2.1 x1.2, x3.1>, child 1 has the endpoints [0 1 2 3] and child 2 has [1
// 2]. Merging them gives [0 3], a single span.
//
// Invariant: every member of the working set can be built by binary merges whose results have at
// most f spans.
//
// Bound: there are O(n^2f) such sets for a variable string of length n, and each is tried with
// every other, as in the figure.

package lcfrs

import (
	"encoding/binary"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
)

// Endpoints represents a position set: the positions in a production's variable string that belong
// to one child, or to a set of children. The variable string consists of the production's variables
// and separators, without its terminals.
//
// The slice lists the start and the end of each maximal span of positions, in ascending order.
// Position i, counted from 1, lies between the endpoints i-1 and i. The paper calls this list Δ.
type Endpoints []int32

// Endpoints returns the position set of each child of p (section 3.1).
func (p *Production) Endpoints() []Endpoints {
	sets := make([]Endpoints, p.Rank())
	for i, child := range p.AppendYield(nil) {
		if child == 0 {
			continue
		}
		if set := sets[child-1]; len(set) > 0 && int(set[len(set)-1]) == i {
			set[len(set)-1]++
		} else {
			sets[child-1] = append(set, int32(i), int32(i+1))
		}
	}
	return sets
}

// FanOut returns the number of spans in e. For a single child, this is less than the child's own
// fan-out if two of its components are adjacent in the variable string.
func (e Endpoints) FanOut() int { return len(e) / 2 }

// AppendMerge appends the union of the position sets e and other to dst, and returns the extended
// slice (section 4.2). If the two sets overlap, ok is false and the appended values are
// meaningless.
func (e Endpoints) AppendMerge(dst, other Endpoints) (_ Endpoints, ok bool) {
	start := len(dst)
	for len(e)+len(other) > 0 {
		if len(e) == 0 || len(other) > 0 && other[0] < e[0] {
			e, other = other, e
		}
		switch last := len(dst) - 1; {
		case last < start || dst[last] < e[0]:
			dst = append(dst, e[0], e[1])
		case dst[last] == e[0]:
			dst[last] = e[1]
		default:
			return dst, false
		}
		e = e[2:]
	}
	return dst, true
}

func (e Endpoints) appendKey(key []byte) []byte {
	for _, endpoint := range e {
		key = binary.AppendUvarint(key, uint64(endpoint))
	}
	return key
}

// Bounded returns a strategy that binarizes p without creating a nonterminal whose fan-out exceeds
// fanOut (Figure 2). It returns false if there is no such strategy. fanOut must be at least
// p.FanOut().
func Bounded(p *Production, fanOut int) (strategy.Strategy, bool) {
	type item struct {
		set         Endpoints
		left, right int // indexes of the two items merged into this one; unused for a single child
	}
	var (
		working     []item
		agenda      []int
		known       = map[string]int{}
		all, merged Endpoints
		key         []byte
	)
	add := func(it item) {
		key = it.set.appendKey(key[:0])
		if _, seen := known[string(key)]; !seen {
			it.set, known[string(key)] = slices.Clone(it.set), len(working)
			agenda, working = append(agenda, len(working)), append(working, it)
		}
	}
	for _, set := range p.Endpoints() {
		add(item{set: set})
		all, _ = all.AppendMerge(nil, set)
	}
	for len(agenda) > 0 {
		i := agenda[len(agenda)-1]
		agenda = agenda[:len(agenda)-1]
		for j := range working {
			var disjoint bool
			if merged, disjoint = working[i].set.AppendMerge(merged[:0], working[j].set); disjoint && merged.FanOut() <= fanOut {
				add(item{merged, j, i})
			}
		}
	}

	var follow func(i int) strategy.Strategy
	follow = func(i int) strategy.Strategy {
		if i < p.Rank() {
			return strategy.Leaf(i + 1)
		}
		return strategy.Join(follow(working[i].left), follow(working[i].right))
	}
	if goal, ok := known[string(all.appendKey(nil))]; ok {
		return follow(goal), true
	}
	return strategy.Strategy{}, p.Rank() == 0
}

// Minimal returns a strategy that binarizes p with the least possible fan-out, and that fan-out
// (Figure 3). It calls [Bounded] with increasing limits, starting from p.FanOut().
func Minimal(p *Production) (s strategy.Strategy, fanOut int) {
	for fanOut = p.FanOut(); ; fanOut++ {
		if s, ok := Bounded(p, fanOut); ok {
			return s, fanOut
		}
	}
}
