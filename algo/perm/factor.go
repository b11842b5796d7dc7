// Factorization in linear time: section 5 of Zhang and Gildea (2007), which builds on Uno and
// Yagiura (2000). Step numbers refer to Zhang and Gildea.
//
// The parser in shiftreduce.go is quadratic because, after every shift, it tests left ends that can
// never start a block. This algorithm discards such left ends for good. Suppose that the input has
// been read up to position y. For a position x, let u(x) and l(x) be the greatest and the least
// number at positions x to y. Then
//
//	f(x) = u(x) - l(x) - (y - x)
//
// counts the values between l(x) and u(x) that are missing from those positions. Positions x to y
// form a block if and only if f(x) = 0. If a missing value occurs to the left of x, no further
// input can supply it, and we call x dead. The other positions are the candidates. For example,
// after reading 5, 7, 4:
//
//	number at x    5    7    4
//	u(x)           7    7    4
//	l(x)           4    4    4
//	f(x)           1    2    0
//
// The run 7,4 lacks 5 and 6. The 5 lies to its left, so that run is dead. The run 5,7,4 lacks only
// 6, and becomes a block if 6 comes next.
//
// Invariant: f never increases from one candidate to the next. So the blocks that end at y start at
// the last few candidates, and can be found without searching.
//
// To maintain the invariant, view u and l as staircases over x, where a stair is a run of
// candidates with the same value. Suppose that the new number is greater than the previous one. (If
// it is less, exchange the roles of u and l.)
//
//   - Step 2. The new number is higher than the last few stairs of u. The leftmost of those stairs
//     is the pivot.
//   - Step 3. Every candidate after the pivot now lacks the pivot's old height, which lies to its
//     left. These candidates die.
//   - Step 4. For all candidates on the pivot, f grows by the same amount relative to the
//     candidates before the pivot. If a candidate's f now exceeds the f of an earlier candidate, it
//     lacks a value that the earlier run contains, so it dies too. This restores the invariant.
//   - Step 5. Each candidate with f = 0 starts a block, which is reduced to a tree node.
//
// The paper keeps the candidates and the two staircases in three cross-linked lists. This
// implementation uses three stacks, so that it accesses memory sequentially on long inputs. Two
// changes make that possible. First, a candidate stores the drop in f from the previous candidate,
// instead of f itself, so lifting a whole stair changes only one entry. Second, step 4, the only
// step that deletes from the middle, marks candidates as dead and leaves them in place.
//
// Bound: each number pushes at most one candidate and two stairs, and every loop except the loop of
// step 4 pops a stack. Step 4 moves the start of a stair forward past dead candidates, and never
// back. So each staircase passes a candidate once, and at most once more before popping it. The
// total time is O(n).

package perm

import "math"

// Factor returns the permutation tree of p. It is like [Factorizer.Factor], but allocates a new
// tree, which stays valid indefinitely. It panics if p is invalid.
func Factor(p Perm) *Tree {
	var f Factorizer
	// Copy the tree, so that the rest of f can be garbage collected.
	tree := *f.Factor(p)
	return &tree
}

// Factor returns the permutation tree of p that has the least branching factor. Nested straight
// nodes, and nested inverted nodes, are left-heavy: [[1,2],3] and not [1,[2,3]]. That makes the
// tree unique, and equal to the result of [Factorizer.Binarize] if p is binarizable.
//
// Factor takes O(n) time. It panics if p is invalid.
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
		// Step 5: reduce the blocks that end here, shortest first. Only the leftmost of their
		// candidates is kept, which makes the tree left-heavy.
		f.reduce(int(c.last().depth))
		for c.last().drop == 0 {
			c.truncate(len(c.list) - 1)
			f.reduce(int(c.last().depth))
		}
	}
	return &f.tree
}

// candidates contains the positions at which a block may still start. The last entry of list is
// never dead. Between two input numbers, that entry is the start of the top block of the parser's
// stack, so its f is 0.
type candidates struct {
	list         []candidate
	upper, lower staircase // u and -l; l is negated so that both staircases descend
}

type candidate struct {
	depth int32 // index in the parser's stack at which the candidate starts, or dead
	drop  int32 // f of the previous live candidate minus this candidate's f; 0 if dead
}

const dead = -1

// A staircase is a list of stairs with strictly descending heights. The first stair is a sentinel:
// it is higher than any number and has no candidates, so loops need no bounds test.
type staircase []stair

// A stair is a run of candidates that have the same u, or the same l.
type stair struct {
	height int32
	start  int32 // index in candidates.list; any earlier candidates of the run are dead
}

// begin resets c for a permutation of rank n whose first number is v.
func (c *candidates) begin(v int32, n int) {
	c.list = resize(c.list, n)[:0]
	c.upper.begin(n)
	c.lower.begin(n)
	// The whole permutation is a block, so the first candidate must never die. All the lifts
	// together are less than n, so they cannot use up a drop of MaxInt32.
	c.push(v, 0, math.MaxInt32)
}

func (c *candidates) last() candidate { return c.list[len(c.list)-1] }

// push adds a candidate for the number v, which has just been read.
func (c *candidates) push(v, depth, drop int32) {
	start := int32(len(c.list))
	c.list = append(c.list, candidate{depth, drop})
	c.upper.extend(v, start)
	c.lower.extend(-v, start)
}

// lift performs steps 2 to 4 for a new number of the given height, which must be higher than the
// last stair of s. It returns f of the last surviving candidate.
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
	// excess is how far f(x) would exceed the f of the previous live candidate if x had no drop. If
	// the drop of x is less than that, x dies.
	excess := rise
	for ; x < end && c.list[x].drop < excess; x++ { // step 4
		excess -= c.list[x].drop
		c.list[x] = candidate{depth: dead}
	}
	pivot.start = int32(x)
	if x < end {
		c.list[x].drop -= excess
		excess = 0
	}
	// Compute f of the candidate that is now last. The old last candidate had f = 0, so the drops
	// that truncate removes add up to the old f of the new last candidate. If that candidate is on
	// the pivot, it gains rise, and excess is 0. Otherwise the whole pivot died, and rise-excess is
	// the sum of the drops that step 4 cleared. Finally, every f loses 1 because y has advanced.
	return c.truncate(end) + rise - excess - 1
}

// truncate removes the candidates at index n and above, any dead candidates just before them, and
// any stairs that are left empty. It returns the sum of the removed candidates' drops.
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

// begin resets s to just the sentinel stair, and reserves room for n more stairs.
func (s *staircase) begin(n int) {
	*s = resize(*s, n+1)[:1]
	(*s)[0] = stair{height: math.MaxInt32}
}

// extend adds the candidate with index start to the end of s, at the given height.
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
