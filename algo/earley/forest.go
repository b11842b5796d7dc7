package earley

import (
	"context"
	"iter"
	"math"
	"slices"
)

var logZero = math.Inf(-1)

// A weight contains two natural logarithms: the total weight of a set of derivations, and the
// weight of the best derivation in the set.
type weight struct{ inside, viterbi float64 }

func newWeight(w float64) weight { return weight{math.Log(w), math.Log(w)} }

func (w weight) times(v weight) weight { return weight{w.inside + v.inside, w.viterbi + v.viterbi} }

// A forest is a chart with weights. Weights are computed after the chart is filled, and only for
// the items that are part of a complete derivation.
type forest struct {
	chart
	choices []weight // the weights that edge.choice refers to
	values  []weight // the weight of each item
	seen    []bool
	order   []int32 // the evaluated items, with daughters before their mothers
	shares  []float64
	goal    int32
}

// parse fills the chart and computes its weights. It builds the best tree by calling node, which
// must return the tree of a passive item.
func (f *forest) parse(ctx context.Context, starts []int32, node func(int32) *Node) (Parse, error) {
	roots, err := f.fill(ctx, starts)
	p := Parse{Viterbi: logZero, Inside: logZero, Items: len(f.items) - 1, TooLarge: f.here <= f.n, Master: f.Master, Reached: int(f.reached)}
	if f.order = f.order[:0]; err != nil || len(roots) == 0 {
		return p, err
	}
	f.goal = int32(len(f.items))
	f.items = append(f.items, item{edge: int32(len(f.edges) + len(roots) - 1)})
	previous := int32(None)
	for _, root := range roots {
		f.edges, previous = append(f.edges, edge{None, root, None, previous}), int32(len(f.edges))
	}
	f.values, f.seen = zeros(f.values, len(f.items)), zeros(f.seen, len(f.items))
	f.evaluate(f.goal)
	if total := f.values[f.goal]; total.viterbi > logZero {
		p.Viterbi, p.Inside, p.Tree = total.viterbi, total.inside, node(f.best(f.goal).right)
	} else {
		f.order = f.order[:0]
	}
	return p, nil
}

func (f *forest) evaluate(x int32) {
	if x == None || f.seen[x] || f.items[x].edge == None {
		return
	}
	f.seen[x] = true
	// To avoid underflow, sum is kept relative to its greatest term, total.inside.
	total, sum := weight{logZero, logZero}, 0.0
	for i := f.items[x].edge; i != None; i = f.edges[i].previous {
		e := &f.edges[i]
		f.evaluate(e.left)
		f.evaluate(e.right)
		w := f.weigh(e)
		if total.viterbi = max(total.viterbi, w.viterbi); w.inside > total.inside {
			total.inside, sum = w.inside, 1+sum*math.Exp(total.inside-w.inside)
		} else if w.inside > logZero {
			sum += math.Exp(w.inside - total.inside)
		}
	}
	total.inside += math.Log(sum)
	f.values[x], f.order = total, append(f.order, x)
}

func (f *forest) weigh(e *edge) (w weight) {
	if e.choice != None {
		w = f.choices[e.choice]
	}
	if e.left != None {
		w = w.times(f.values[e.left])
	}
	if e.right != None {
		w = w.times(f.values[e.right])
	}
	return w
}

// best returns the edge that gives item x its Viterbi weight. Ties go to the earliest edge.
func (f *forest) best(x int32) (best *edge) {
	for i := f.items[x].edge; i != None; i = f.edges[i].previous {
		if e := &f.edges[i]; f.weigh(e).viterbi == f.values[x].viterbi {
			best = e
		}
	}
	return best
}

// derivation yields the edges that built the passive item x in its best derivation, from the edge
// of the last daughter back to the edge of the first.
func (f *forest) derivation(x int32) iter.Seq[*edge] {
	return func(yield func(*edge) bool) {
		for e := f.best(x); e != nil && yield(e); {
			e = f.best(e.left)
		}
	}
}

func (f *forest) leafNode(s, t int32) *Node {
	return &Node{Category: None, First: oriented([2]int{int(s), int(t)}, f.swapped)}
}

// outside calls count for each edge that has a choice. The argument share is the edge's expected
// count: the weight of the derivations that use the edge, as a fraction of the total weight.
func (f *forest) outside(count func(choice int32, share float64)) {
	if len(f.order) == 0 {
		return
	}
	f.shares = zeros(f.shares, len(f.items))
	f.shares[f.goal] = 1
	for _, x := range slices.Backward(f.order) {
		for i := f.items[x].edge; i != None && f.shares[x] > 0; i = f.edges[i].previous {
			e := &f.edges[i]
			share := f.shares[x] * math.Exp(f.weigh(e).inside-f.values[x].inside)
			f.shares[max(e.left, 0)] += share
			f.shares[max(e.right, 0)] += share
			if e.choice != None && share > 0 {
				count(e.choice, share)
			}
		}
	}
}
