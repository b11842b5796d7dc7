// The fast exact search. The problem and its costs are those of Huang, Zhang,
// Gildea and Knight (2009), seen as the choice of an order in which to
// contract a tensor network.
//
// A step divides the vertices of a graph in three, its two parts and the
// rest, and costs the weight of the edges between the three. That does not
// depend on which of them is the rest, so a strategy may as well be an
// unrooted binary tree over all the vertices, the outside one included. Call
// a set feasible if steps within some threshold can build it. Three cuts keep
// the feasible sets few:
//
//   - Threshold. It rises by one from a lower bound, so the first success is
//     optimal, and no set is ever built by a step dearer than the optimum.
//
//   - Halves. Every such tree has a node where three subtrees meet that each
//     hold at most half of the vertices. So no larger set is built, and an
//     attempt succeeds when three feasible sets partition the graph.
//
//   - Adjacency. Parts are combined only if they share an edge. A strategy is
//     a tree decomposition of the line graph, and some optimal one has only
//     minimal separators between its bags. If no single vertex disconnects
//     the graph, these are cuts with both sides connected. That holds for a
//     permutation, each of whose sides is a cycle through every vertex; on a
//     graph with a cut vertex, this cut loses optimal strategies.
//
// An attempt builds the sets in order of size. Its invariant is that, once a
// size is done, the items of that size are exactly the feasible connected
// sets, each once, in order of their cuts' weight. A connected set is fixed by
// its cut and one member, so within a threshold k there are n^O(k) of them,
// and the time is at most quadratic in that. In general that is exponential,
// so both the work and the items are limited.

package strategy

import (
	"context"
	"errors"
	"slices"
)

const (
	// maxItems bounds a search's memory, whatever its work limit. An item
	// takes 32 bytes, as many again while its size is being built, and 16 in
	// the hash table.
	maxItems = 1 << 20

	// pollInterval is the work between looks at the context: a millisecond
	// or less.
	pollInterval = 1 << 16
)

// errGaveUp ends a search that has run out of work or memory.
var errGaveUp = errors.New("search gave up")

// An item is a feasible set.
type item struct {
	set  vertexSet
	cut  edgeSet
	part vertexSet // one of the two it was built from, unless it is one vertex
}

// A search looks for a strategy on a graph of at least three vertices. It can
// be reused, and then allocates nothing.
type search struct {
	graph

	// leastCut is a lower bound on the cut of any set of two to half of the
	// vertices. Zero is always right, and more is faster.
	leastCut int

	work, maxWork, nextPoll int64

	threshold int
	items     []item
	ends      [maxVertices/2 + 1]int // items[ends[k-1]:ends[k]] have k vertices
	fresh     []item                 // of the size being built, unsorted
	latest    setTable               // the sets of the size being built, or built last
	partners  []int32
	counts    []int

	center [3]vertexSet // after a success, the three sets that meet
}

// raise returns the least cost from lower up to, but not including, upper at
// which the graph has a strategy, and reports whether there is one. If not, it
// returns the first cost that it did not rule out: upper, or less if maxWork
// was too little. It fails only if ctx is done.
func (s *search) raise(ctx context.Context, lower, upper int, maxWork int64) (cost int, found bool, err error) {
	s.work, s.maxWork, s.nextPoll = 0, maxWork, 0
	for cost = lower; cost < upper; cost++ {
		found, err = s.attempt(ctx, cost)
		if errors.Is(err, errGaveUp) {
			return cost, false, nil
		}
		if found || err != nil {
			break
		}
	}
	return cost, found, err
}

// attempt reports whether some strategy has no step dearer than threshold.
func (s *search) attempt(ctx context.Context, threshold int) (found bool, err error) {
	s.threshold, s.items = threshold, s.items[:0]
	for size := 1; size <= s.order/2 && !found && err == nil; size++ {
		if err = s.build(ctx, size); err == nil {
			found, err = s.meet(ctx, size)
		}
	}
	return found, err
}

// build adds the items of the given size, all smaller ones being there.
func (s *search) build(ctx context.Context, size int) error {
	s.fresh = s.fresh[:0]
	if size == 1 {
		s.latest.reset(s.order)
		for v, cut := range s.incident[:s.order] {
			s.latest.add(1 << v)
			s.fresh = append(s.fresh, item{set: 1 << v, cut: cut})
		}
	} else {
		s.latest.reset(2 * (s.ends[size-1] - s.ends[size-2]))
	}
	for larger := size - 1; 2*larger >= size; larger-- {
		err := s.pair(ctx, larger, size-larger, s.leastCut, func(i int32, partners []int32) error {
			if len(s.items)+len(s.fresh)+len(partners) > maxItems {
				return errGaveUp
			}
			a := &s.items[i]
			for _, j := range partners {
				if b := &s.items[j]; s.latest.add(a.set | b.set) {
					s.fresh = append(s.fresh, item{a.set | b.set, a.cut.xor(b.cut), a.set})
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	s.sortFresh()
	s.ends[size] = len(s.items)
	return nil
}

// sortFresh appends the fresh items to the others, by a counting sort on the
// weight of their cuts.
func (s *search) sortFresh() {
	// A cut is within the threshold, or is a single vertex's.
	key := func(it *item) int { return min(s.weights.of(it.cut), s.threshold+1) }
	s.counts = resize(s.counts, s.threshold+2)
	clear(s.counts)
	for i := range s.fresh {
		s.counts[key(&s.fresh[i])]++
	}
	end := len(s.items)
	for k, count := range s.counts {
		s.counts[k], end = end, end+count
	}
	s.items = slices.Grow(s.items, len(s.fresh))[:end]
	for i := range s.fresh {
		next := &s.counts[key(&s.fresh[i])]
		s.items[*next] = s.fresh[i]
		*next++
	}
}

// errMet stops the pairing in meet.
var errMet = errors.New("three sets meet")

// meet reports whether three items partition the graph, the largest of them
// being of the size built last, and if so sets center.
func (s *search) meet(ctx context.Context, size int) (bool, error) {
	start, rest := s.ends[size-1], s.order-size
	if start == len(s.items) {
		return false, nil
	}
	all := s.inside() | s.outside()
	for larger := min(size, rest-1); 2*larger >= rest; larger-- {
		err := s.pair(ctx, larger, rest-larger, s.weights.of(s.items[start].cut), func(i int32, partners []int32) error {
			for _, j := range partners {
				if third := all ^ s.items[i].set ^ s.items[j].set; s.latest.has(third) {
					s.center = [3]vertexSet{s.items[i].set, s.items[j].set, third}
					return errMet
				}
			}
			return nil
		})
		if errors.Is(err, errMet) {
			return true, nil
		}
		if err != nil {
			return false, err
		}
	}
	return false, nil
}

// pair calls visit with each item of the larger size and those of the smaller
// size that a step can combine it with, until visit fails. It may leave out
// pairs whose union has a cut lighter than least.
func (s *search) pair(ctx context.Context, larger, smaller, least int, visit func(i int32, partners []int32) error) error {
	lo, hi := s.ends[smaller-1], s.ends[smaller]
	s.partners = resize(s.partners, hi-lo)
	for i := s.ends[larger-1]; i < s.ends[larger]; i++ {
		// The three cuts of a step add up to twice its cost, so the heavier
		// this item's is, the fewer partners are left. Most items are heavy.
		a := &s.items[i]
		room := 2*s.threshold - least - s.weights.of(a.cut)
		for lo < hi && s.weights.of(s.items[hi-1].cut) > room {
			hi--
		}
		if lo == hi {
			break
		}
		candidates := s.items[lo:min(hi, i)]
		if err := s.spend(ctx, len(candidates)); err != nil {
			return err
		}
		if n := s.match(a, candidates, int32(lo)); n > 0 {
			if err := visit(int32(i), s.partners[:n]); err != nil {
				return err
			}
		}
	}
	return nil
}

// match fills partners with the indexes of those candidates that can be
// combined with a, and returns their number. The first has index first.
func (s *search) match(a *item, candidates []item, first int32) (n int) {
	set, cut, weights, threshold := a.set, a.cut, s.weights, s.threshold
	for j := range candidates {
		b := &candidates[j]
		if weights.of(cut.or(b.cut)) <= threshold && set&b.set == 0 && cut.meets(b.cut) {
			s.partners[n] = first + int32(j)
			n++
		}
	}
	return n
}

// spend accounts for work that is about to be done, or says why it is not.
func (s *search) spend(ctx context.Context, work int) error {
	if int64(work) > s.maxWork-s.work {
		return errGaveUp
	}
	s.work += int64(work)
	if s.work < s.nextPoll {
		return nil
	}
	s.nextPoll = s.work + pollInterval
	return ctx.Err()
}

// part returns one of the two sets that a set was built from.
func (s *search) part(set vertexSet) vertexSet {
	i := s.ends[set.size()-1]
	for s.items[i].set != set {
		i++
	}
	return s.items[i].part
}

// appendStrategy appends in postfix the strategy of the attempt that has just
// succeeded. The tree grew from the leaves to its center, but is wanted with
// the outside vertex as root, so the path between the two is turned around.
func (s *search) appendStrategy(postfix []int32) []int32 {
	a, b, toward := s.center[0], s.center[1], s.center[2]
	switch {
	case a&s.outside() != 0:
		a, toward = toward, a
	case b&s.outside() != 0:
		b, toward = toward, b
	}
	postfix = appendSubset(postfix, a, s.part)
	postfix = append(appendSubset(postfix, b, s.part), combine)
	for toward != s.outside() {
		branch := s.part(toward)
		if branch&s.outside() != 0 {
			branch ^= toward
		}
		postfix = append(appendSubset(postfix, branch, s.part), combine)
		toward ^= branch
	}
	return postfix
}
