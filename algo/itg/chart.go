// The exact search: equations 2 and 3 of Gascó, Sánchez and Benedí (2010), as products
// of matrices.
//
// The chart has a matrix for each source span and nonterminal, with the weight of the
// target span from k to l in row k and column l. To split the source at a point and the
// target anywhere is then to multiply two triangular matrices: in source order for a
// straight rule, and the other way round for an inverted one. That reads memory in
// order, and vectorizes.
//
// A child without source words is the one twist, since its sibling has the parent's own
// source span. So a matrix is finished from the last row to the first, and each row from
// left to right, which has every such sibling finished before it is needed. The diagonal
// of the empty source span is zero, so no node is its own child.
//
// The time is O(n^3 m^3) for each rule, in any semiring.

package itg

import (
	"context"
	"math"
)

// leastInside is the least relative weight of a pair that is trusted when it is summed
// in plain floats. What underflows is then 200 orders of magnitude smaller.
const leastInside = 1e-100

type chart struct {
	*problem
	*semiring
	stride, size int // of a row and of a matrix

	weights       []float64
	used          []bool    // whether each matrix has more than zeros
	rules, leaves []float64 // the weights, in the semiring
	posteriors    []float64 // laid out as weights is
}

// init reports whether the problem is within maxChart.
func (c *chart) init(p *problem) bool {
	c.problem, c.stride = p, (p.m+lanes)/lanes*lanes
	c.size = (p.m + 1) * c.stride
	return p.Nonterminals <= maxChart/c.size/c.spans()
}

func (c *chart) spans() int { return sourceSpans(c.n) }

// matrix returns the number of a matrix.
func (c *chart) matrix(i, j, a int) int { return sourceSpan(i, j)*c.Nonterminals + a }

func (c *chart) index(x cell, a int) int { return c.matrix(x.i, x.j, a)*c.size + x.k*c.stride + x.l }

func (c *chart) rows(matrix int) []float64 { return c.weights[matrix*c.size:][:c.size] }

func (c *chart) whole() cell { return cell{0, c.n, 0, c.m} }

// fill runs the recurrence, and returns the weight of the pair.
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
				c.multiply(i, j)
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

// multiply adds up the splits of a source span that leave words to both children.
func (c *chart) multiply(i, j int) {
	for x, r := range c.Rules {
		parent := c.rows(c.matrix(i, j, r.LHS))
		for split := i + 1; split < j; split++ {
			first, second := c.matrix(i, split, r.Left), c.matrix(split, j, r.Right)
			if !c.used[first] || !c.used[second] {
				continue
			}
			if r.Inverted {
				first, second = second, first
			}
			a, b := c.rows(first), c.rows(second)
			for k, row := 0, 0; k <= c.m; k, row = k+1, row+c.stride {
				c.addProduct(parent[row:row+c.stride], c.rules[x], a[row:row+c.m+1], k, b)
			}
		}
	}
}

// finish adds to the matrices of a source span its leaves, and the splits that leave
// one child without source words.
func (c *chart) finish(i, j int) {
	ours := c.matrix(i, j, 0)
	for k := c.m; k >= 0; k-- {
		row := func(matrix int) []float64 { return c.weights[matrix*c.size+k*c.stride:][:c.stride] }
		for x := range c.Rules {
			if first, second := c.Rules[x].inTarget(); i < j && c.used[first] {
				c.addProduct(row(ours+c.Rules[x].LHS), c.rules[x], row(first)[:c.m+1], k+1, c.rows(ours+second))
			}
		}
		for l := k; l <= c.m; l++ {
			at := cell{i, j, k, l}
			for a := 0; a < c.Nonterminals && !c.splits(at); a++ {
				row(ours + a)[l] = c.zero
			}
			for x := c.firstLeaf(at); x >= 0; x = c.next[x] {
				w := &row(ours + c.Leaves[x].LHS)[l]
				*w = c.plus(*w, c.leaves[x])
			}
			for a := range c.Nonterminals {
				c.used[ours+a] = c.used[ours+a] || row(ours + a)[l] != c.zero
			}
			for x := range c.Rules {
				if first, second := c.Rules[x].inTarget(); c.used[second] && row(ours + first)[l] != c.zero {
					c.addProduct(row(ours+c.Rules[x].LHS), c.rules[x], row(ours + first)[:l+1], l, c.rows(second))
				}
			}
		}
	}
}

// A way is one way to build a node: from a leaf, or by a rule from two cells.
type way struct {
	leaf, rule  int // one of them is -1
	left, right cell
	weight      float64
}

// eachWay is the recurrence for one node of a filled chart, read from the top.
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

// tie is the difference between two logarithms that is put down to rounding.
const tie = 1e-11

func (c *chart) inside(ctx context.Context) (float64, error) {
	total, err := c.fill(ctx, plain)
	if err != nil || total >= leastInside && total <= math.MaxFloat64 {
		return math.Log(total) + c.offset, err
	}
	total, err = c.fill(ctx, logarithmic)
	return total + c.offset, err
}

// outside hands each node's posterior down to its children. That is its outside weight
// times its inside weight over the pair's, so it stays within 0 and 1.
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
