package earley

import (
	"context"
	"iter"
	"math"
	"slices"
)

var logZero = math.Inf(-1)

// A weight has two logarithms: that of a sum over derivations, and that of the best one.
type weight struct{ inside, viterbi float64 }

func newWeight(w float64) weight { return weight{math.Log(w), math.Log(w)} }

func (w weight) times(v weight) weight { return weight{w.inside + v.inside, w.viterbi + v.viterbi} }

// A forest is a chart with weights. Only the items under a root ever get theirs.
type forest struct {
	chart
	choices []weight // what an edge's choice weighs
	values  []weight // of the items
	seen    []bool
	order   []int32 // daughters before their mothers
	shares  []float64
	goal    int32
}

// parse fills the chart and weighs it. It makes the tree with node, which is given a
// passive item.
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
	// The sum is kept relative to its greatest term.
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

// best returns the earliest of an item's edges that have its Viterbi weight.
func (f *forest) best(x int32) (best *edge) {
	for i := f.items[x].edge; i != None; i = f.edges[i].previous {
		if e := &f.edges[i]; f.weigh(e).viterbi == f.values[x].viterbi {
			best = e
		}
	}
	return best
}

// derivation yields the edges of a passive item's best derivation, from the last back to the prediction.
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

// outside gives count each edge's choice, with the share of the derivations that have the edge.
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
