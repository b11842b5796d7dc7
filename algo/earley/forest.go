package earley

import (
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

// noItem is an item that is never derived, and has the weight 1.
const noItem = 0

// An edge is one way to derive an item.
type edge struct {
	left, right int32 // the active item, and the daughter over which it advanced; either may be noItem
	choice      int32 // the index of the edge's weight in forest.choices, or None
}

// An inference is an edge together with the item that it derives.
type inference struct {
	item int32
	edge
}

// A forest contains the edges of a chart's items, and computes weights from them. It does that
// after the chart is filled, and only for the items that are part of a complete derivation.
//
// Floating-point sums depend on the order of their terms. So the order in which a syntax makes its
// inferences determines the last digits of every result, and also which of two equal trees is best.
type forest struct {
	// The edges of item x are those from bounds[x] up to bounds[x+1], with the latest first. That
	// holds for the items below unsealed. The edges of the others are still in pending.
	edges    list[edge]
	bounds   list[int32]
	pending  list[inference]
	unsealed int32
	next     []int32 // a buffer for seal

	choices []weight
	values  []weight // the weight of each item
	seen    []bool
	order   []int32 // the evaluated items, with daughters before their mothers
	shares  []float64
}

func (f *forest) resetForest(m *meter) {
	f.edges.reset(m)
	f.bounds.reset(m)
	f.pending.reset(m)
	f.bounds.push(0)
	f.addItem() // noItem
	f.unsealed, f.order = noItem, f.order[:0]
}

func (f *forest) items() int32 { return f.bounds.len - 1 }

// size returns the number of items and edges.
func (f *forest) size() int { return int(f.items() + f.edges.len + f.pending.len) }

func (f *forest) addItem() int32 { return f.bounds.push(0) - 1 }

func (f *forest) addEdge(item int32, e edge) { f.pending.push(inference{item, e}) }

func (f *forest) edgesOf(x int32) (from, to int32) { return *f.bounds.at(x), *f.bounds.at(x + 1) }

// bytesToSeal and bytesToEvaluate return the memory that seal will need, and that evaluate and
// outside will need.
func (f *forest) bytesToSeal() int     { return 12*int(f.pending.len) + 4*int(f.items()) }
func (f *forest) bytesToEvaluate() int { return (16 + 1 + 4 + 8) * int(f.items()) }

// seal declares that the items so far get no more edges. It groups their pending edges by item,
// with a counting sort, so that evaluation reads memory in sequence.
func (f *forest) seal() {
	first, all := f.unsealed, span{0, f.pending.len}
	next := zeros(f.next, int(f.items()-first))
	for _, run := range f.pending.runs(all) {
		for i := range run {
			next[run[i].item-first]++
		}
	}
	end := f.edges.len
	for i, n := range next {
		end += n
		next[i], *f.bounds.at(first + int32(i) + 1) = end, end
	}
	f.edges.extend(all.hi)
	for _, run := range f.pending.runs(all) {
		f.scatter(run, next)
	}
	f.next, f.unsealed = next, f.items()
	f.pending.len = 0
}

// scatter stores each edge of run just before next[i], where i counts the unsealed items, and moves
// next[i] back to it.
func (f *forest) scatter(run []inference, next []int32) {
	edges, first := f.edges, f.unsealed
	for i := range run {
		at := &next[run[i].item-first]
		*at--
		*edges.at(*at) = run[i].edge
	}
}

// evaluate returns the weight of the derivations of roots, and the root of the best derivation.
func (f *forest) evaluate(roots []int32, choices []weight) (total weight, best int32) {
	goal := f.addItem()
	for _, root := range roots {
		f.addEdge(goal, edge{noItem, root, None})
	}
	f.seal()
	n := int(f.items())
	f.choices, f.values, f.seen, f.order = choices, zeros(f.values, n), zeros(f.seen, n), zeros(f.order, n)[:0]
	if f.visit(goal); !(f.values[goal].viterbi > logZero) {
		f.order = f.order[:0]
		return f.values[goal], noItem
	}
	return f.values[goal], f.best(goal).right
}

// visit computes the weight of x, and of the items below it that have not been seen.
func (f *forest) visit(x int32) {
	f.seen[x] = true
	from, to := f.edgesOf(x)
	if from == to {
		return
	}
	// To avoid underflow, sum is kept relative to its greatest term, total.inside. The terms are
	// found before they are added, so that the processor can overlap the calls of math.Exp.
	total, sum := weight{logZero, logZero}, 1.0
	var buffer [32]float64
	for i := from; i < to; {
		edges := f.edges.run(i, min(to, i+int32(len(buffer))))
		terms := buffer[:len(edges)]
		for j := range edges {
			e := &edges[j]
			if !f.seen[e.left] {
				f.visit(e.left)
			}
			if !f.seen[e.right] {
				f.visit(e.right)
			}
			w := f.weigh(e)
			if terms[j] = w.inside - total.inside; w.inside > total.inside {
				total.inside = w.inside
			}
			if w.viterbi > total.viterbi {
				total.viterbi = w.viterbi
			}
		}
		sum = addTerms(sum, terms[one(i == from):]) // The first term is the initial 1.
		i += int32(len(edges))
	}
	total.inside += math.Log(sum)
	f.values[x], f.order = total, append(f.order, x)
}

// addTerms adds to a sum that is relative to its greatest term. Each term is a logarithm, relative
// to the greatest term before it, or NaN if both are zero.
func addTerms(sum float64, terms []float64) float64 {
	for _, t := range terms {
		if t > 0 {
			sum = 1 + sum*math.Exp(-t)
		} else if t > logZero {
			sum += math.Exp(t)
		}
	}
	return sum
}

func (f *forest) weigh(e *edge) (w weight) {
	if e.choice != None {
		w = f.choices[e.choice]
	}
	return w.times(f.values[e.left]).times(f.values[e.right])
}

// best returns the edge that gives item x its Viterbi weight, or nil if x has no edges. Ties go to
// the earliest edge.
func (f *forest) best(x int32) *edge {
	from, to := f.edgesOf(x)
	for i := to - 1; i >= from; i-- {
		if e := f.edges.at(i); f.weigh(e).viterbi == f.values[x].viterbi {
			return e
		}
	}
	return nil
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

// outside calls count for each edge that has a choice. The argument share is the edge's expected
// count: the weight of the derivations that use the edge, as a fraction of the total weight.
func (f *forest) outside(count func(choice int32, share float64)) {
	if len(f.order) == 0 {
		return
	}
	f.shares = zeros(f.shares, int(f.items()))
	f.shares[f.order[len(f.order)-1]] = 1
	for _, x := range slices.Backward(f.order) {
		for i, to := f.edgesOf(x); i < to && f.shares[x] > 0; i++ {
			e := f.edges.at(i)
			share := f.shares[x] * math.Exp(f.weigh(e).inside-f.values[x].inside)
			f.shares[e.left] += share
			f.shares[e.right] += share
			if e.choice != None && share > 0 {
				count(e.choice, share)
			}
		}
	}
}
