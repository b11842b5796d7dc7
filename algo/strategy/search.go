// The fast exact search. It solves the problem of Huang, Zhang, Gildea and Knight (2009), with
// their costs, by treating the rule as a graph (see graph.go). Choosing a strategy is then the same
// as choosing an order in which to contract a tensor network.
//
// A step divides the vertices into three sets: its two parts, and the rest. The cost of the step is
// the weight of the edges that run between these sets. The cost does not depend on which of the
// three sets is the rest. So a strategy can be viewed as an unrooted binary tree over all the
// vertices, including the outside vertex.
//
// The search makes a series of attempts, each with a threshold on the cost. A set of vertices is
// feasible if it can be built by steps within the threshold. Three pruning rules keep the number of
// feasible sets small:
//
//   - Threshold. The threshold starts at a lower bound and rises by one for each attempt. So the
//     first success is optimal, and no step above the optimal cost is ever used.
//   - Halves. Every unrooted binary tree has a node at which three subtrees meet that each contain
//     at most half of the vertices. So the search builds no larger sets. An attempt succeeds when
//     three feasible sets partition the graph.
//   - Adjacency. Two parts are combined only if they share an edge. This is safe because a strategy
//     is a tree decomposition of the line graph, and some optimal decomposition has only minimal
//     separators between its bags. If no single vertex disconnects the graph, the minimal
//     separators are cuts with both sides connected. The graph of a permutation qualifies, since
//     each side of the rule is a cycle through every vertex. On a graph with a cut vertex or a
//     loop, this pruning would lose optimal strategies, so it is not used for LCFRS productions.
//
// For example, the graph of (2,4,1,3) has five vertices, so only sets of one or two vertices are
// built. With a threshold of 8, the sets {1,2}, {3} and {4,outside} are feasible and partition the
// graph. Rooting that tree at the outside vertex gives the strategy [[[1,2],3],4].
//
// Invariant: an attempt builds the sets in order of size. Once a size is finished, the items of
// that size are exactly the feasible connected sets, without duplicates, sorted by the weight of
// their cuts.
//
// Bound: a connected set is determined by its cut and one of its members. So with a threshold of k
// there are n^O(k) sets, and the time is at most quadratic in that number. In general this is
// exponential, so the search limits both its work and its number of items.

package strategy

import (
	"context"
	"errors"
	"slices"
)

const (
	// maxItems bounds the memory of a search, regardless of its work limit. An item takes 32 bytes,
	// another 32 while the items of its size are being built, and up to 32 in the hash table. That
	// makes 50 MB, or twice as much with uncollected garbage. A random node reaches this limit only
	// after many times DefaultMaxWork.
	maxItems = 1 << 19

	// pollInterval is the amount of work between two checks for cancellation. That much work takes
	// a millisecond or less.
	pollInterval = 1 << 16
)

// errGaveUp ends a search that has run out of work or memory.
var errGaveUp = errors.New("search gave up")

// An item is a feasible set of vertices.
type item struct {
	set  vertexSet
	cut  edgeSet
	part vertexSet // one of the two sets that it was built from; 0 for a single vertex
}

// A search looks for a strategy on a graph of at least three vertices. It can be reused, and does
// not allocate once its buffers have grown.
type search struct {
	graph

	work, maxWork, nextPoll int64

	// limit is the threshold of the current attempt. It bounds the cost of a step and, if the graph
	// is loose, the fan-out of a set.
	limit   Cost
	items   []item
	ends    [maxVertices/2 + 1]int // items[ends[k-1]:ends[k]] have k vertices
	fresh   []item                 // the items of the size being built, not yet sorted
	latest  setTable               // the sets of the size that is being built or was built last
	indexes []int32                // scratch space for pair
	counts  []int                  // scratch space for sortFresh

	center [3]vertexSet // after a successful attempt, the three sets that partition the graph
}

// raise makes one attempt for each value of the measure m, from lower up to but not including
// upper. The limit on the other measure stays as it is in s.limit.
//
// If an attempt succeeds, raise returns its value and true. Otherwise it returns false and the
// least value that it has not ruled out, which is upper unless the search gave up. It returns an
// error only if ctx is done.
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

// attempt reports whether some strategy stays within s.limit.
func (s *search) attempt(ctx context.Context) (found bool, err error) {
	s.items = s.items[:0]
	for size := 1; size <= s.order/2 && !found && err == nil; size++ {
		if err = s.build(ctx, size); err == nil {
			found, err = s.meet(ctx, size)
		}
	}
	return found, err
}

// build adds the items of the given size. The items of all smaller sizes must already exist.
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

// learnLeastCuts tightens s.leastCut after a successful attempt, to speed up later attempts with
// tighter limits. Those attempts can build only sets that this attempt built, so they will find no
// lighter cuts.
func (s *search) learnLeastCuts() {
	for size := 2; size <= max(s.center[0].size(), s.center[1].size(), s.center[2].size()); size++ {
		if first := s.ends[size-1]; first < s.ends[size] {
			s.leastCut[size] = s.weights.of(s.items[first].cut)
		}
	}
}

func (s *search) full() bool { return len(s.items)+len(s.fresh) >= maxItems }

// sortFresh appends s.fresh to s.items, using a counting sort on the weight of the cuts.
func (s *search) sortFresh() {
	// Only the cut of a single vertex can exceed the threshold. All such cuts share the last key.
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

// meet reports whether three items partition the graph. The largest of the three has the given
// size, which must be the size built last. If there are such items, meet stores them in s.center.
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

// pair calls yield for each pair of items, of the sizes larger and smaller, that a step can combine
// within the limit. It stops when yield returns false. It may skip pairs whose union has a cut
// lighter than least.
func (s *search) pair(ctx context.Context, larger, smaller, least int, yield func(a, b *item) bool) error {
	lo, hi := s.ends[smaller-1], s.ends[smaller]
	s.indexes = resize(s.indexes, hi-lo)
	for i := s.ends[larger-1]; i < s.ends[larger]; i++ {
		// The weights of the three cuts of a step add up to twice its cost. So the heavier the cut
		// of a, the fewer partners can qualify. This prunes well, because most items are heavy.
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

// adjacent returns the indexes of the candidates that share an edge with a but do not overlap it.
// The result is stored in buffer, which must be at least as long as candidates.
func adjacent(buffer []int32, a *item, candidates []item) []int32 {
	set, cut, n := a.set, a.cut, 0
	for j := range candidates {
		// The search spends most of its time in this loop. The condition is unpredictable, so the
		// loop avoids branching on it.
		b := &candidates[j]
		buffer[n] = int32(j)
		n += bit(set&b.set == 0) & bit(cut.meets(b.cut))
	}
	return buffer[:n]
}

// narrow replaces adjacent for a loose graph. It selects the candidates that do not overlap a, and
// whose union with a has a cut of at most the given number of edges. The candidates need not share
// an edge with a.
func narrow(buffer []int32, a *item, candidates []item, edges int) []int32 {
	// Most candidates overlap a, and that test is cheaper than counting a cut, so do it first.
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

// spend records work that is about to be done. It returns errGaveUp if the work would exceed the
// limit, and ctx.Err() if it finds that ctx is done.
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

// part returns one of the two sets from which set was built.
func (s *search) part(set vertexSet) vertexSet {
	i := s.ends[set.size()-1]
	for s.items[i].set != set {
		i++
	}
	return s.items[i].part
}

// appendStrategy appends to postfix the strategy of the attempt that has just succeeded. The search
// built the tree from the leaves towards s.center, but a strategy must be rooted at the outside
// vertex. So appendStrategy reverses the path from s.center to the outside vertex.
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
