// Factorization in linear time: Zhang and Gildea 2007, section 5, after Uno
// and Yagiura 2000.
//
// The shift-reduce parser is quadratic because it keeps testing left ends that
// can never start a block. The idea is to strike those out. With the input
// read up to position y, let u(x) and l(x) be the greatest and least number
// from x to y, and
//
//	f(x) = u(x) - l(x) - (y - x)
//
// the count of the numbers missing between them. A block runs from x to y
// exactly if f(x) = 0. If a missing number lies to the left of x, no further
// input can supply it and x is dead. The other x are the candidates.
//
// Invariant: f never rises from one candidate to the next. So the blocks that
// end at y start at the last few candidates, and no search is needed.
//
// As functions of x, u and l are staircases. Say the next number is greater
// than the last; if it is less, exchange u and l. It overtops the last few
// stairs of u, and the leftmost of these is the pivot (the paper's step 2).
// Candidates after the pivot now miss the pivot's old height, which lies to
// their left: they die (step 3). Those on the pivot all gain the same in f,
// relative to those before it. Any that now exceed an earlier candidate miss
// a number which that one has: they die too (step 4), and the invariant is
// back. Step 5 reduces.
//
// The paper keeps three cross-linked lists. Here they are three stacks, which
// a long input reads in order. Two changes allow that. A candidate stores how
// far f drops at it, not f, so lifting a whole stair changes one entry. And
// step 4, the only one that deletes from the middle, leaves the dead in place.
//
// Bound: each number pushes at most one candidate and two stairs, and all
// loops but that of step 4 pop. Step 4 moves the start of a stair past the
// dead, and never back, so a staircase passes a candidate once, and at most
// once more on the way to popping it. That gives O(n).

package perm

import "math"

// Factor returns the permutation tree of p, as [Factorizer.Factor] does, but
// in memory of its own.
func Factor(p Perm) *Tree {
	var f Factorizer
	tree := *f.Factor(p) // a copy, so that the rest of f can be collected
	return &tree
}

// Factor returns the permutation tree of p with the least branching factor.
// Runs of straight nodes and of inverted nodes are left-heavy, so the tree is
// unique, and is the canonical one if p is binarizable. It takes O(n) time,
// and panics if p is invalid.
func (f *Factorizer) Factor(p Perm) *Tree {
	if err := f.begin(p); err != nil {
		panic(err)
	}
	if len(p) == 0 {
		return &f.tree
	}
	c := &f.candidates
	c.begin(p[0], len(p))
	f.shift(p[0])
	for y := 1; y < len(p); y++ {
		v := p[y]
		stairs, height := &c.upper, v
		if v < p[y-1] {
			stairs, height = &c.lower, -v
		}
		missing := c.lift(stairs, height)
		f.shift(v)
		if missing > 0 {
			c.push(v, int32(len(f.stack)-1), missing)
			continue
		}
		// Step 5. Of the candidates that start a block, only the leftmost
		// stays, which is what makes the tree left-heavy.
		f.reduce(int(c.last().depth))
		for c.last().drop == 0 {
			c.truncate(len(c.list) - 1)
			f.reduce(int(c.last().depth))
		}
	}
	return &f.tree
}

// candidates are the left ends from which a block may yet start. The last in
// the list is never dead. Between one number and the next it is the start of
// the top block of the parser's stack, so its f is 0.
type candidates struct {
	list         []candidate
	upper, lower staircase // u and -l, so that both descend
}

type candidate struct {
	depth int32 // where it starts in the parser's stack, or dead
	drop  int32 // f of the previous live candidate less its own; 0 if dead
}

const dead = -1

// A staircase has strictly descending heights. Its first stair is higher than
// any number and has no candidates, which spares the loops a test.
type staircase []stair

// A stair is a run of candidates that have the same u, or the same l.
type stair struct {
	height int32
	start  int32 // in the list; those of the run before it are dead
}

// begin makes room for a permutation of rank n, and reads its first number.
func (c *candidates) begin(v int32, n int) {
	c.list = resize(c.list, n)[:0]
	c.upper.begin(n)
	c.lower.begin(n)
	// The whole permutation is a block, so the first candidate must not die.
	// Lifts add up to less than n, and cannot use up this drop.
	c.push(v, 0, math.MaxInt32)
}

func (c *candidates) last() candidate { return c.list[len(c.list)-1] }

// push adds the candidate whose only number so far is v.
func (c *candidates) push(v, depth, drop int32) {
	start := int32(len(c.list))
	c.list = append(c.list, candidate{depth, drop})
	c.upper.extend(v, start)
	c.lower.extend(-v, start)
}

// lift does steps 2 to 4 for a new number, which overtops the last stair of s
// and stands at the given height. It returns f of the last candidate left.
func (c *candidates) lift(s *staircase, height int32) int32 {
	stairs := *s
	i := len(stairs) - 1
	for stairs[i-1].height < height { // step 2
		i--
	}
	pivot, end := &stairs[i], len(c.list)
	if i+1 < len(stairs) {
		end = int(stairs[i+1].start) // step 3
	}
	*s = stairs[:i+1]

	rise := height - pivot.height
	pivot.height = height
	x := int(pivot.start)
	excess := rise                                  // over the last live candidate before x, but for x's drop
	for ; x < end && c.list[x].drop < excess; x++ { // step 4
		excess -= c.list[x].drop
		c.list[x] = candidate{depth: dead}
	}
	pivot.start = int32(x)
	if x < end {
		c.list[x].drop -= excess
		excess = 0
	}
	// The last candidate had f = 0, so the drops removed add up to the old f of
	// the one that is last now. Either it is on the pivot and gains the rise, or
	// the whole pivot died and rise-excess is the drops that were eaten. Every f
	// loses 1, because y has moved on.
	return c.truncate(end) + rise - excess - 1
}

// truncate removes the candidates from index n on, any dead ones just before
// them, and the stairs that this empties. It returns the sum of their drops.
func (c *candidates) truncate(n int) (drop int32) {
	for _, x := range c.list[n:] {
		drop += x.drop
	}
	for c.list[n-1].depth == dead {
		n--
	}
	c.list = c.list[:n]
	c.upper.truncate(int32(n))
	c.lower.truncate(int32(n))
	return drop
}

// begin leaves only the first stair, and makes room for n more.
func (s *staircase) begin(n int) {
	*s = resize(*s, n+1)[:1]
	(*s)[0] = stair{height: math.MaxInt32}
}

// extend puts a new last candidate, whose index is start, at the given height.
func (s *staircase) extend(height, start int32) {
	if (*s)[len(*s)-1].height != height {
		*s = append(*s, stair{height, start})
	}
}

// truncate removes the stairs that start at index n or later.
func (s *staircase) truncate(n int32) {
	i := len(*s)
	for (*s)[i-1].start >= n {
		i--
	}
	*s = (*s)[:i]
}
