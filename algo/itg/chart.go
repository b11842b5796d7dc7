// The exact search: equations 2 and 3 of Gascó, Sánchez and Benedí (2010), computed as matrix
// products.
//
// The chart has one matrix for each source span and nonterminal. Entry (k,l) of the matrix is the
// weight with which the nonterminal derives that source span and the target span from k to l.
// Consider a straight rule A → [B C] of weight w, and a split of the source span i..j at s. Summing
// over all the split points t of the target gives
//
//	A[i,j](k,l) += w * sum over t of B[i,s](k,t) * C[s,j](t,l)
//
// which is the product of two triangular matrices. An inverted rule multiplies the same two
// matrices in the opposite order.
//
// A matrix is stored by diagonals, so that target spans of the same length are adjacent in memory.
// Those spans do not depend on each other, so they are computed together with vector instructions.
//
// One case needs care. If a child has no source words, its sibling has the same source span as the
// parent, so a matrix depends on other matrices of its own source span. The chart therefore
// finishes those matrices one diagonal at a time, from the shortest target spans to the longest.
//
// Invariant: a cell is finished before any larger cell that depends on it. A cell with no words on
// either side has weight zero, so no node can be its own child.
//
// Bound: O(n^3 m^3) time for each rule, for sentences of n and m words, in any semiring.

package itg

import (
	"context"
	"math"
	"slices"
)

// leastInside is the smallest relative weight of a pair for which a sum in ordinary floats is
// trusted. Any term that underflowed is then 200 orders of magnitude smaller than the total. Below
// this weight, inside repeats the sum with logarithms.
const leastInside = 1e-100

type chart struct {
	*problem
	*semiring
	stride, size int // the number of weights in a diagonal and in a matrix

	weights       []float64
	used          []bool    // whether each matrix has a nonzero entry
	rules, leaves []float64 // the weights of the rules and leaves, in the current semiring
	posteriors    []float64 // for outside; same layout as weights
}

// init prepares c for the problem p. It reports false if the chart would exceed maxChart.
func (c *chart) init(p *problem) bool {
	c.problem, c.stride = p, p.m+lanes
	c.size = (p.m + 1) * c.stride
	return p.Nonterminals <= maxChart/c.size/c.spans()
}

func (c *chart) spans() int { return sourceSpans(c.n) }

// matrix returns the index of the matrix for the source span from i to j and nonterminal a.
func (c *chart) matrix(i, j, a int) int { return sourceSpan(i, j)*c.Nonterminals + a }

func (c *chart) index(x cell, a int) int {
	return c.matrix(x.i, x.j, a)*c.size + (x.l-x.k)*c.stride + x.k
}

func (c *chart) cells(matrix int) []float64 { return c.weights[matrix*c.size:][:c.size] }

func (c *chart) whole() cell { return cell{0, c.n, 0, c.m} }

// fill computes the whole chart in the semiring s, and returns the relative weight of the pair.
func (c *chart) fill(ctx context.Context, s *semiring) (float64, error) {
	matrices := c.spans() * c.Nonterminals
	c.semiring, c.weights, c.used = s, filled(c.weights, matrices*c.size, s.zero), filled(c.used, matrices, false)
	c.rules, c.leaves = s.appendAll(c.rules[:0], c.ruleWeights), s.appendAll(c.leaves[:0], c.leafWeights)
	c.finish(0, 0)
	for j := 1; j <= c.n; j++ {
		for i := j - 1; i >= 0; i-- {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			if !c.sourceCrosses(i, j) {
				for split := i + 1; split < j; split++ {
					c.multiply(i, split, j, 0, c.m)
				}
				c.finish(i, j)
			}
		}
	}
	total := s.zero
	for _, a := range c.Starts {
		total = s.plus(total, c.weights[c.index(c.whole(), a)])
	}
	return total, nil
}

// multiply applies every rule to the source span from i to j, divided at split. It updates only the
// target spans whose length is from shortest to longest.
func (c *chart) multiply(i, split, j, shortest, longest int) {
	parents, lefts, rights := c.matrix(i, j, 0), c.matrix(i, split, 0), c.matrix(split, j, 0)
	for x := range c.Rules {
		r := &c.Rules[x]
		first, second := lefts+r.Left, rights+r.Right
		if r.Inverted {
			first, second = second, first
		}
		if c.used[first] && c.used[second] {
			c.addProduct(c.cells(parents+r.LHS), c.cells(first), c.cells(second), c.rules[x], c.stride, shortest, longest)
		}
	}
}

// finish completes the matrices of the source span from i to j, one diagonal at a time. It adds the
// splits in which one child has no source words, zeroes the cells that the search space or a
// bracket forbids, and adds the leaves.
func (c *chart) finish(i, j int) {
	ours, restricted := c.matrix(i, j, 0), c.original || len(c.Target.Brackets) > 0
	for length := range c.m + 1 {
		if c.multiply(i, i, j, length, length); i < j {
			c.multiply(i, j, j, length, length)
		}
		for k := 0; k+length <= c.m && (restricted || max(j-i, length) <= 1); k++ {
			at := cell{i, j, k, k + length}
			for a := 0; a < c.Nonterminals && !c.splits(at); a++ {
				c.weights[c.index(at, a)] = c.zero
			}
			for x := c.firstLeaf(at); x >= 0; x = c.next[x] {
				w := &c.weights[c.index(at, c.Leaves[x].LHS)]
				*w = c.plus(*w, c.leaves[x])
			}
		}
		for a := ours; a < ours+c.Nonterminals; a++ {
			c.used[a] = c.used[a] || slices.Max(c.cells(a)[length*c.stride:][:c.stride]) != c.zero
		}
	}
}

// A way is one way to build a node: either from a leaf, or by a rule from two smaller cells.
type way struct {
	leaf, rule  int // exactly one of these is -1
	left, right cell
	weight      float64
}

// eachWay calls visit for each way to build nonterminal a over the cell at. The chart must be
// filled. This is the recurrence of fill, applied from the top down.
func (c *chart) eachWay(at cell, a int, visit func(*way)) {
	var w way
	for x := c.firstLeaf(at); x >= 0; x = c.next[x] {
		if w = (way{leaf: int(x), rule: -1, weight: c.leaves[x]}); c.Leaves[x].LHS == a {
			visit(&w)
		}
	}
	for x, r := range c.Rules {
		for split := at.j; split >= at.i && r.LHS == a && c.splits(at); split-- {
			for cut := at.l; cut >= at.k; cut-- {
				w = way{leaf: -1, rule: x, left: cell{at.i, split, at.k, cut}, right: cell{split, at.j, cut, at.l}}
				if r.Inverted {
					w.left.k, w.left.l, w.right.k, w.right.l = cut, at.l, at.k, cut
				}
				if left, right := c.weights[c.index(w.left, r.Left)], c.weights[c.index(w.right, r.Right)]; left != c.zero && right != c.zero {
					w.weight = c.times(c.rules[x], c.times(left, right))
					visit(&w)
				}
			}
		}
	}
}

func (c *chart) best(ctx context.Context) (t Tree, weight float64, err error) {
	if weight, err = c.fill(ctx, viterbi); err != nil || weight == logZero {
		return t, weight, err
	}
	var follow func(at cell, a int)
	follow = func(at cell, a int) {
		best := way{weight: logZero}
		c.eachWay(at, a, func(w *way) {
			if w.weight > best.weight+tie {
				best = *w
			}
		})
		if best.rule < 0 {
			t.addLeaf(&c.Leaves[best.leaf])
			return
		}
		r := &c.Rules[best.rule]
		t.addRule(r)
		follow(best.left, r.Left)
		follow(best.right, r.Right)
	}
	for _, a := range c.Starts {
		if t.prefix == nil && c.weights[c.index(c.whole(), a)] == weight {
			follow(c.whole(), a)
		}
	}
	return t, weight + c.offset, nil
}

// tie is the largest difference between two log weights that is treated as rounding error.
const tie = 1e-11

func (c *chart) inside(ctx context.Context) (float64, error) {
	total, err := c.fill(ctx, plain)
	if err != nil || total >= leastInside && total <= math.MaxFloat64 {
		return math.Log(total) + c.offset, err
	}
	total, err = c.fill(ctx, logarithmic)
	return total + c.offset, err
}

// outside computes the expected counts by distributing the posterior of each node among the ways to
// build it, from the root down. A node's posterior is its outside weight times its inside weight,
// divided by the weight of the pair. Unlike an outside weight, it always lies between 0 and 1.
func (c *chart) outside(ctx context.Context, e *Expectation) error {
	c.posteriors = filled(c.posteriors, len(c.weights), 0)
	total := c.fromLog(e.Inside - c.offset)
	for _, a := range c.Starts {
		root := c.index(c.whole(), a)
		c.posteriors[root] = c.share(c.weights[root], total)
	}
	for width := c.n; width >= 0; width-- {
		for i := 0; i+width <= c.n && (width > 0 || i == 0); i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			for k := range c.m + 1 {
				for l := c.m; l >= k; l-- {
					for a := range c.Nonterminals {
						c.handDown(cell{i, i + width, k, l}, a, e)
					}
				}
			}
		}
	}
	return nil
}

func (c *chart) handDown(at cell, a int, e *Expectation) {
	posterior, total := c.posteriors[c.index(at, a)], c.weights[c.index(at, a)]
	if posterior == 0 {
		return
	}
	c.eachWay(at, a, func(w *way) {
		part := posterior * c.share(w.weight, total)
		if w.rule < 0 {
			e.Leaves[w.leaf] += part
			return
		}
		e.Rules[w.rule] += part
		c.posteriors[c.index(w.left, c.Rules[w.rule].Left)] += part
		c.posteriors[c.index(w.right, c.Rules[w.rule].Right)] += part
	})
}
