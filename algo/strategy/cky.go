// Algorithm 2 of Huang, Zhang, Gildea and Knight (2009).
//
// If every part must be one span on a chosen side, the parts are the
// intervals of that side, and the best way to build one is the best of its
// split points. Every step then has three spans on the chosen side, whatever
// it does, so only the other side's need counting. Call the most that a step
// has there the strategy's width: the narrowest strategy is the cheapest for
// every objective, and one chart serves them all.
//
// The invariant is that an interval is reached after all those inside it. Its
// spans follow in constant time from those of the interval one shorter, so a
// split point takes constant time too: O(n^3) in all, in O(n^2) space.

package strategy

import (
	"context"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxCKYRank is the longest rule that [CKY] and [CKYMin] take. Real rules
// have a few dozen nonterminals at most. At this rank a side has 167 million
// split points, which take a fraction of a second, and a chart of 4 MB.
const MaxCKYRank = 1000

// CKY returns the cheapest strategy for p among those whose parts are all
// contiguous on the given side, in time O(n^3). The cost counts the spans of
// both sides. It can exceed the optimal cost by any factor, and is proven only
// if it is at most that of (2,4,1,3), the cheapest rule that is not
// binarizable. CKY fails, with [ErrTooLong], only past [MaxCKYRank].
func CKY(p perm.Perm, o Objective, side Side) (Result, error) {
	n := len(p)
	if n > MaxCKYRank {
		return Result{}, tooLong("CKY", n, MaxCKYRank)
	}
	if n < 2 {
		return stepless(n), nil
	}
	var c chart
	width, err := c.measure(context.Background(), p, side)
	if err != nil {
		return Result{}, err
	}
	cost := o.oneSidedCost(side, width)
	return Result{Strategy{c.appendStrategy(nil)}, cost, cost <= o.nonBinaryCost(), int64((n*n*n - n) / 6)}, nil
}

// CKYMin returns the better of [CKY] along the source and along the target,
// or the former in a tie.
func CKYMin(p perm.Perm, o Objective) (Result, error) {
	source, err := CKY(p, o, Source)
	if err != nil || source.Proven {
		return source, err
	}
	target, err := CKY(p, o, Target)
	if err != nil {
		return Result{}, err
	}
	best := source
	if target.Cost < source.Cost {
		best = target
	}
	best.Work = source.Work + target.Work
	return best, nil
}

// oneSidedCost returns the cost of a strategy of the given width along side.
func (o Objective) oneSidedCost(side Side, width int) int {
	return 3*o.weight(side) + width*o.weight(side.other())
}

// A chart finds the narrowest strategy along one side. It can be reused.
type chart struct {
	side Side

	// across maps an index along the side to a 1-based position on the other
	// one. back maps that to the index, and positions 0 and n+1 to -1.
	across, back []int32

	// cells is an n by n matrix. The interval from i to j, inclusive, is at
	// both (i,j) and (j,i), so that the left parts of its splits lie along one
	// row and the right parts along another.
	cells []cell
}

// A cell describes an interval. A width is at most n+1, as there are no more
// string positions than that.
type cell struct{ spans, width uint16 }

// orient lays p out along side.
func (c *chart) orient(p perm.Perm, side Side) {
	n := len(p)
	c.side = side
	c.across, c.back = resize(c.across, n), resize(c.back, n+2)
	c.back[0], c.back[n+1] = -1, -1
	for t, s := range p {
		i, position := int32(t), s
		if side == Source {
			i, position = s-1, int32(t+1)
		}
		c.across[i], c.back[position] = position, i
	}
}

// growth returns how many spans the interval from i to j has more than that
// from i to j-1: one, less one for each neighbor that j finds there.
func (c *chart) growth(i, j int) int {
	growth, position := 1, c.across[j]
	if uint(int(c.back[position-1])-i) < uint(j-i) {
		growth--
	}
	if uint(int(c.back[position+1])-i) < uint(j-i) {
		growth--
	}
	return growth
}

// measure returns the least width of a strategy for p along side, or past
// MaxCKYRank the width of a sweep. It fails only if ctx is done.
func (c *chart) measure(ctx context.Context, p perm.Perm, side Side) (width int, err error) {
	n := len(p)
	c.orient(p, side)
	if n > MaxCKYRank {
		return c.sweep(), ctx.Err()
	}
	c.cells = resize(c.cells, n*n)
	for i := n - 1; i >= 0; i-- {
		if n-i > maxVertices { // shorter rows are over in microseconds
			if err := ctx.Err(); err != nil {
				return 0, err
			}
		}
		row := c.cells[i*n : (i+1)*n]
		row[i] = cell{spans: 1}
		for j := i + 1; j < n; j++ {
			spans := int(row[j-1].spans) + c.growth(i, j)
			lefts, rights := c.splits(i, j)
			row[j] = cell{uint16(spans), uint16(narrowest(spans, lefts, rights))}
			c.cells[j*n+i] = row[j]
		}
	}
	return int(c.cells[n-1].width), nil
}

// splits returns the left and right parts of each split of an interval.
func (c *chart) splits(i, j int) (lefts, rights []cell) {
	n := len(c.across)
	return c.cells[i*n+i : i*n+j], c.cells[j*n+i+1 : j*n+j+1]
}

// narrowest returns the least width over the splits of an interval.
func narrowest(spans int, lefts, rights []cell) int {
	least := math.MaxInt
	rights = rights[:len(lefts)]
	for k := range lefts {
		least = min(least, splitWidth(spans, lefts[k], rights[k]))
	}
	return least
}

func splitWidth(spans int, left, right cell) int {
	return max(spans+int(left.spans)+int(right.spans), int(left.width), int(right.width))
}

// position returns the source position at index i.
func (c *chart) position(i int) int32 {
	if c.side == Source {
		return int32(i + 1)
	}
	return c.across[i]
}

// appendStrategy appends in postfix the strategy that was measured. Ties go
// to the last split point, which makes the tree left-heavy.
func (c *chart) appendStrategy(postfix []int32) []int32 {
	n, start := len(c.across), len(postfix)
	if n > MaxCKYRank {
		return c.appendSweep(postfix)
	}
	type interval struct{ i, j int }
	// Backwards, postfix is a node, its right part and then its left part.
	for stack := []interval{{0, n - 1}}; len(stack) > 0; {
		i, j := stack[len(stack)-1].i, stack[len(stack)-1].j
		stack = stack[:len(stack)-1]
		if i == j {
			postfix = append(postfix, c.position(i))
			continue
		}
		whole := c.cells[i*n+j]
		lefts, rights := c.splits(i, j)
		k := len(lefts) - 1
		for splitWidth(int(whole.spans), lefts[k], rights[k]) > int(whole.width) {
			k--
		}
		postfix = append(postfix, combine)
		stack = append(stack, interval{i, i + k}, interval{i + k + 1, j})
	}
	slices.Reverse(postfix[start:])
	return postfix
}

// sweep returns the width of adding one nonterminal at a time, from one end of
// the side to the other. It takes time O(n).
func (c *chart) sweep() (width int) {
	for j, spans := 1, 1; j < len(c.across); j++ {
		grown := spans + c.growth(0, j)
		width, spans = max(width, spans+1+grown), grown
	}
	return width
}

// appendSweep appends in postfix the strategy that sweep measured.
func (c *chart) appendSweep(postfix []int32) []int32 {
	postfix = append(postfix, c.position(0))
	for j := 1; j < len(c.across); j++ {
		postfix = append(postfix, c.position(j), combine)
	}
	return postfix
}

// resize returns a slice of length n with arbitrary contents, in the memory
// of s if that is enough.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
