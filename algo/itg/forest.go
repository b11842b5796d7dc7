package itg

import (
	"math"
	"slices"
)

// A forest is a packed representation of the trees that a pruned search has kept. Every node comes
// after its children in nodes.
type forest struct {
	nodes []node
	edges []edge
	roots []int32

	// sum computes insides and shares, and expect computes posteriors.
	insides, shares []float64 // each node's log inside weight; each edge's fraction of its node's
	posteriors      []float64
}

type node struct {
	weight float64 // the log weight of the node's best tree
	best   edge
	end    int32 // end of the node's edges, which start where the previous node's edges end
}

// An edge is one way to build a node: by a rule, from the nodes left and right. If left is -1, the
// node is a leaf, and rule is the index of that leaf.
type edge struct{ rule, left, right int32 }

func (f *forest) edgesOf(n int) (start, end int) {
	if n > 0 {
		start = int(f.nodes[n-1].end)
	}
	return start, int(f.nodes[n].end)
}

func (f *forest) bestTree(p *problem) (t Tree, weight float64) {
	var follow func(e edge)
	follow = func(e edge) {
		if e.left < 0 {
			t.addLeaf(&p.Leaves[e.rule])
			return
		}
		t.addRule(&p.Rules[e.rule])
		follow(f.nodes[e.left].best)
		follow(f.nodes[e.right].best)
	}
	if len(f.roots) == 0 {
		return t, logZero
	}
	best := f.nodes[f.roots[0]]
	for _, root := range f.roots {
		if f.nodes[root].weight > best.weight {
			best = f.nodes[root]
		}
	}
	follow(best.best)
	return t, best.weight
}

// sum returns the logarithm of the total weight of all the trees.
func (f *forest) sum(p *problem) float64 {
	// Most nodes are not part of any complete tree. Mark the nodes that are, by setting their entry
	// in insides to 0, and skip the rest.
	f.insides, f.shares = filled(f.insides, len(f.nodes), logZero), slices.Grow(f.shares[:0], len(f.edges))[:len(f.edges)]
	for _, root := range f.roots {
		f.insides[root] = 0
	}
	for n := range slices.Backward(f.nodes) {
		for x, end := f.edgesOf(n); x < end && f.insides[n] == 0; x++ {
			if e := f.edges[x]; e.left >= 0 {
				f.insides[e.left], f.insides[e.right] = 0, 0
			}
		}
	}
	for n := range f.nodes {
		if f.insides[n] != 0 {
			continue
		}
		start, end := f.edgesOf(n)
		shares, greatest, total := f.shares[start:end], logZero, 0.0
		for x, e := range f.edges[start:end] {
			if e.left < 0 {
				shares[x] = p.leafWeights[e.rule]
			} else {
				shares[x] = p.ruleWeights[e.rule] + f.insides[e.left] + f.insides[e.right]
			}
			greatest = greater(greatest, shares[x])
		}
		for x := range shares {
			shares[x] = math.Exp(shares[x] - greatest)
			total += shares[x]
		}
		for x := range shares {
			shares[x] /= total
		}
		f.insides[n] = greatest + math.Log(total)
	}
	total := logZero
	for _, root := range f.roots {
		total = logAdd(total, f.insides[root])
	}
	return total
}

// expect adds the expected counts to counts, in the same way as chart.outside. It must follow a
// call of sum, and total must be the result of that call.
func (f *forest) expect(total float64, counts *Expectation) {
	f.posteriors = filled(f.posteriors, len(f.nodes), 0)
	for _, root := range f.roots {
		f.posteriors[root] = math.Exp(f.insides[root] - total)
	}
	for n := range slices.Backward(f.nodes) {
		for x, end := f.edgesOf(n); x < end && f.posteriors[n] > 0; x++ {
			e, part := f.edges[x], f.posteriors[n]*f.shares[x]
			if e.left < 0 {
				counts.Leaves[e.rule] += part
				continue
			}
			counts.Rules[e.rule] += part
			f.posteriors[e.left] += part
			f.posteriors[e.right] += part
		}
	}
}
