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
//     graph with a cut vertex or a loop, this cut loses optimal strategies, so a
//     production's graph does without it.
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
	// takes 32 bytes, as many again while its size is being built, and up to
	// 32 in the hash table: 50 MB, or twice that with uncollected garbage. A
	// random node gets this far only after many times DefaultMaxWork.
	maxItems = 1 << 19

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

	work, maxWork, nextPoll int64

	// limit bounds the cost of a step and, if the graph is loose, the fan-out of a set.
	limit   Cost
	items   []item
	ends    [maxVertices/2 + 1]int // items[ends[k-1]:ends[k]] have k vertices
	fresh   []item                 // of the size being built, unsorted
	latest  setTable               // the sets of the size being built, or built last
	indexes []int32                // scratch space for pair
	counts  []int                  // and for sortFresh

	center [3]vertexSet // after a success, the three sets that meet
}

// raise returns the least value of a measure, from lower up to but not including
// upper, at which the graph has a strategy within the limit on the other, and
// reports whether there is one. If not, it returns the first cost that it did not
// rule out: upper, or less if it gave up. It fails only if ctx is done.
func (s *search) raise(ctx context.Context, m Measure, lower, upper int, maxWork int64) (cost int, found bool, err error) {
	s.work, s.maxWork, s.nextPoll = 0, maxWork, 0
	for cost = lower; cost < upper; cost++ {
		*s.limit.of(m) = cost
		found, err = s.attempt(ctx)
		if errors.Is(err, errGaveUp) {
			return cost, false, nil
		}
		if found || err != nil {
			break
		}
	}
	return cost, found, err
}

// attempt reports whether some strategy is within the limit.
func (s *search) attempt(ctx context.Context) (found bool, err error) {
	s.items = s.items[:0]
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
		err := s.pair(ctx, larger, size-larger, s.leastCut[size], func(a, b *item) bool {
			if s.inOrder(a.set|b.set) && s.latest.add(a.set|b.set) {
				s.fresh = append(s.fresh, item{a.set | b.set, a.cut.xor(b.cut), a.set})
			}
			return !s.full()
		})
		if err != nil {
			return err
		}
		if s.full() {
			return errGaveUp
		}
	}
	s.sortFresh()
	s.ends[size] = len(s.items)
	return nil
}

// learnLeastCuts follows an attempt that has succeeded, and prepares for attempts
// within tighter limits. They will build no set that it did not, so none with a
// lighter cut.
func (s *search) learnLeastCuts() {
	for size := 2; size <= max(s.center[0].size(), s.center[1].size(), s.center[2].size()); size++ {
		if first := s.ends[size-1]; first < s.ends[size] {
			s.leastCut[size] = s.weights.of(s.items[first].cut)
		}
	}
}

func (s *search) full() bool { return len(s.items)+len(s.fresh) >= maxItems }

// sortFresh appends the fresh items to the others, by a counting sort on the
// weight of their cuts.
func (s *search) sortFresh() {
	// A cut is within the threshold, or is a single vertex's.
	key := func(it *item) int { return min(s.weights.of(it.cut), s.limit.Complexity+1) }
	s.counts = resize(s.counts, s.limit.Complexity+2)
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

// meet reports whether three items partition the graph, the largest of them
// being of the size built last, and if so sets center.
func (s *search) meet(ctx context.Context, size int) (found bool, err error) {
	largest, rest := s.items[s.ends[size-1]:], s.order-size
	if len(largest) == 0 {
		return false, nil
	}
	all, least := s.inside()|s.outside(), s.weights.of(largest[0].cut)
	for larger := min(size, rest-1); 2*larger >= rest && !found && err == nil; larger-- {
		err = s.pair(ctx, larger, rest-larger, least, func(a, b *item) bool {
			s.center = [3]vertexSet{a.set, b.set, all ^ a.set ^ b.set}
			found = s.latest.has(s.center[2])
			return !found
		})
	}
	return found, err
}

// pair yields the pairs of items of the two sizes that a step can combine,
// until yield returns false. It may leave out those whose union has a cut
// lighter than least.
func (s *search) pair(ctx context.Context, larger, smaller, least int, yield func(a, b *item) bool) error {
	lo, hi := s.ends[smaller-1], s.ends[smaller]
	s.indexes = resize(s.indexes, hi-lo)
	for i := s.ends[larger-1]; i < s.ends[larger]; i++ {
		// The three cuts of a step add up to twice its cost, so the heavier
		// this item's is, the fewer partners are left. Most items are heavy.
		a := &s.items[i]
		room := 2*s.limit.Complexity - least - s.weights.of(a.cut)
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
		var partners []int32
		if s.loose {
			partners = narrow(s.indexes, a, candidates, 2*min(s.limit.FanOut, s.limit.Complexity))
		} else {
			partners = adjacent(s.indexes, a, candidates)
		}
		for _, j := range partners {
			b := &candidates[j]
			if s.weights.of(a.cut.or(b.cut))+s.loopsOf(a.set)+s.loopsOf(b.set) <= s.limit.Complexity && !yield(a, b) {
				return nil
			}
		}
	}
	return nil
}

// adjacent returns the indexes of the candidates that touch a without
// overlapping it, in the memory of buffer, which must have room for all.
func adjacent(buffer []int32, a *item, candidates []item) []int32 {
	set, cut, n := a.set, a.cut, 0
	for j := range candidates {
		// This loop takes most of the time, and a branch in it would be a guess.
		b := &candidates[j]
		buffer[n] = int32(j)
		n += bit(set&b.set == 0) & bit(cut.meets(b.cut))
	}
	return buffer[:n]
}

// narrow is adjacent for a loose graph. It takes the candidates whose union with a
// has a cut of at most so many edges, whether they touch it or not.
func narrow(buffer []int32, a *item, candidates []item, edges int) []int32 {
	// Most overlap a, which is found out sooner than the size of a cut.
	set, cut, apart, n := a.set, a.cut, 0, 0
	for j := range candidates {
		buffer[apart] = int32(j)
		apart += bit(set&candidates[j].set == 0)
	}
	for _, j := range buffer[:apart] {
		buffer[n] = j
		n += bit(weights{1, 1}.of(cut.xor(candidates[j].cut)) <= edges)
	}
	return buffer[:n]
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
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
