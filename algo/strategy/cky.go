// The CKY approximation: Algorithm 2 of Huang, Zhang, Gildea and Knight (2009).
//
// The algorithm considers only the strategies in which every part is contiguous on one chosen side.
// The parts are then the intervals of that side. As in CKY parsing, the best way to build an
// interval is found by trying each of its split points.
//
// Every such step has exactly three spans on the chosen side, so only the spans on the other side
// need to be counted. The width of a strategy is the greatest number of spans that any of its steps
// has on the other side. For example, along the source of (2,4,1,3), adding 3 to the part {1,2}
// combines 2 and 1 target spans into 2, which gives a width of 5. The narrowest strategy is the
// cheapest under every objective, so one chart serves all objectives.
//
// Invariant: an interval is processed after all the intervals inside it.
//
// Bound: the number of spans of an interval follows in constant time from the interval that is one
// shorter, so each split point takes constant time. The total is O(n^3) time and O(n^2) space.

package strategy

import (
	"context"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
)

// MaxCKYRank is the highest rank that [CKY] and [CKYMin] accept. Real rules have at most a few
// dozen nonterminals. At this rank, one side has 167 million split points, which take a fraction of
// a second, and the chart takes 4 MB.
const MaxCKYRank = 1000

// CKY returns the cheapest strategy for p among those whose parts are all contiguous on the given
// side. It is Algorithm 2 of the paper, and takes O(n^3) time.
//
// The cost counts the spans on both sides. It can exceed the optimal cost by any factor. The result
// is marked as proven only if it costs no more than (2,4,1,3), the cheapest non-binarizable rule.
//
// The only possible error is [ErrTooLong], for a rank above [MaxCKYRank].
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

// CKYMin runs [CKY] along the source and along the target, and returns the cheaper result. If they
// cost the same, it returns the result for the source.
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

// A chart finds the narrowest strategy along one side. It can be reused for many rules.
type chart struct {
	side Side

	// across maps an index on the chosen side to the 1-based position of the same nonterminal on
	// the other side. back is the inverse, and maps the positions 0 and n+1 to -1.
	across, back []int32

	// cells is an n by n matrix. The interval from i to j, inclusive, is stored at both (i,j) and
	// (j,i). That way, the left parts of an interval's splits are contiguous in one row, and the
	// right parts are contiguous in another.
	cells []cell
}

// A cell stores the number of spans that an interval has on the other side, and the least width
// with which the interval can be built. Both fit in 16 bits: a width is at most n+1, the number of
// string positions.
type cell struct{ spans, width uint16 }

// orient sets c.across and c.back for p along the given side.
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

// growth returns the change in the number of spans when the interval from i to j-1 is extended to
// j. Nonterminal j adds one span, minus one for each of its neighbours on the other side that is
// already in the interval.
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

// measure fills the chart and returns the least width of a strategy for p along side. For a rank
// above MaxCKYRank, it returns the result of sweep instead. It returns an error only if ctx is
// done.
func (c *chart) measure(ctx context.Context, p perm.Perm, side Side) (width int, err error) {
	n := len(p)
	c.orient(p, side)
	if n > MaxCKYRank {
		return c.sweep(), ctx.Err()
	}
	c.cells = resize(c.cells, n*n)
	for i := n - 1; i >= 0; i-- {
		if n-i > maxVertices { // shorter rows take microseconds, so do not poll for them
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

// appendStrategy appends to postfix the strategy that the last call of measure found. Ties go to
// the last split point, which makes the tree left-heavy.
func (c *chart) appendStrategy(postfix []int32) []int32 {
	n, start := len(c.across), len(postfix)
	if n > MaxCKYRank {
		return c.appendSweep(postfix)
	}
	type interval struct{ i, j int }
	// Build the postfix in reverse: a node, then its right part, then its left part.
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

// sweep returns the width of the strategy that adds one nonterminal at a time, from the start of
// the chosen side to its end. It takes O(n) time.
func (c *chart) sweep() (width int) {
	for j, spans := 1, 1; j < len(c.across); j++ {
		grown := spans + c.growth(0, j)
		width, spans = max(width, spans+1+grown), grown
	}
	return width
}

// appendSweep appends to postfix the strategy that sweep measures.
func (c *chart) appendSweep(postfix []int32) []int32 {
	postfix = append(postfix, c.position(0))
	for j := 1; j < len(c.across); j++ {
		postfix = append(postfix, c.position(j), combine)
	}
	return postfix
}

// resize returns a slice of length n with arbitrary contents. It reuses the memory of s if that is
// large enough.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
