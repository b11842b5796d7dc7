// Figures 2 and 3 of Gómez-Rodríguez, Kuhlmann, Satta and Weir (2009).
//
// A set of children is known by the endpoints of its positions in the variable
// string. The working set is closed under merging two sets that do not overlap,
// as long as the result has at most f spans. There are O(n^2f) such sets, and each
// is tried with every other, as the figure does.

package lcfrs

import (
	"encoding/binary"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
)

// Endpoints are the boundaries at which the spans of a position set begin and end,
// in ascending order. The paper calls them Δ.
type Endpoints []int32

// Endpoints returns those of each child's position set (section 3.1).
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

// FanOut returns the number of spans. A child's own fan-out is greater, if two of
// its components are adjacent.
func (e Endpoints) FanOut() int { return len(e) / 2 }

// AppendMerge appends the endpoints of the union of two position sets (section
// 4.2). It returns false, and nothing of use, if they overlap.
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

// Bounded returns a strategy for p whose new nonterminals have at most the given
// fan-out, which must not be less than p's, or false if there is none (Figure 2).
func Bounded(p *Production, fanOut int) (strategy.Strategy, bool) {
	type item struct {
		set         Endpoints
		left, right int // the two that it was merged from, unless it is a child's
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

// Minimal returns a strategy for p of the least fan-out, and that fan-out, by
// trying each from p's own up (Figure 3).
func Minimal(p *Production) (s strategy.Strategy, fanOut int) {
	for fanOut = p.FanOut(); ; fanOut++ {
		if s, ok := Bounded(p, fanOut); ok {
			return s, fanOut
		}
	}
}
