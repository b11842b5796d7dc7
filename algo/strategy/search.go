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
// Most of the time goes into finding the pairs of sets that a step can combine. Bounds on the cut of
// a union (leastcut.go) rule out most pairs in advance, and an index (index.go) tests the others in
// bulk. Neither changes which sets are built, or in which order.
//
// Invariant: an attempt builds the sets in layers, in order of size (items.go). The items of a
// finished layer are exactly the feasible connected sets of that size, without duplicates.
//
// Bound: a connected set is determined by its cut and one of its members. So with a threshold of k
// there are n^O(k) sets, and the time is at most quadratic in that number. In general this is
// exponential, so the search limits both its work and its number of items.

package strategy

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

// pollInterval is the amount of work between two checks for cancellation. That much work takes a
// millisecond or less.
const pollInterval = 1 << 16

// errGaveUp ends a search that has run out of work or memory.
var errGaveUp = errors.New("search gave up")

// A search looks for a strategy on a graph of at least three vertices. It can be reused, and does
// not allocate once its buffers have grown.
type search struct {
	graph
	itemStore

	// work counts the pairs of items that have been candidates for a step. Once it passes nextCheck,
	// the search checks it against maxWork, and checks for cancellation.
	work, maxWork, nextCheck int64

	// limit is the threshold of the current attempt. It bounds the cost of a step, and the fan-out
	// of a set in a production.
	limit Cost

	center [3]vertexSet // after a successful attempt, the three sets that partition the graph
}

// init prepares s to search the graph of p. See graph.init.
func (s *search) init(p perm.Perm, o Objective) {
	s.graph.init(p, o)
	s.limit.FanOut = math.MaxInt32
	s.begin()
}

// begin replaces all the layers with the single vertices of the graph.
func (s *search) begin() {
	s.truncate(0)
	heaviest := 0
	for v, cut := range s.incident[:s.order] {
		weight := s.weights.of(cut)
		s.fresh = append(s.fresh, proposal{set: 1 << v, weight: int32(weight)})
		heaviest = max(heaviest, weight)
	}
	s.finish(&s.graph, heaviest)
}

// raise makes one attempt for each value of the measure m, from lower up to but not including
// upper. The limit on the other measure stays as it is in s.limit.
//
// If an attempt succeeds, raise returns its value and true. Otherwise it returns false and the
// least value that it has not ruled out, which is upper unless the search gave up. It returns an
// error only if ctx is done.
func (s *search) raise(ctx context.Context, m Measure, lower, upper int, maxWork int64) (cost int, found bool, err error) {
	s.work, s.maxWork, s.nextCheck = 0, maxWork, -1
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

// attempt reports whether some strategy stays within s.limit. It keeps the layers of earlier
// attempts that would come out the same. Only the top one of those can meet, because the layer above
// any other was built after meet had failed under a limit at least as high.
func (s *search) attempt(ctx context.Context) (found bool, err error) {
	kept := 1
	for kept < s.top && s.layers[kept+1].needed.within(s.limit) && s.limit.within(s.layers[kept+1].allowed) {
		kept++
	}
	for s.truncate(kept); err == nil; err = s.build(ctx) {
		if found, err = s.meet(ctx); found || err != nil || s.complete() {
			break
		}
	}
	return found, err
}

// complete reports whether the attempt needs no more layers: either the next layer would have more
// than half of the vertices, or no two items are large enough to build it.
func (s *search) complete() bool {
	return s.top == s.order/2 || s.top >= 2*s.items[len(s.items)-1].set.size()
}

// build adds the next layer.
func (s *search) build(ctx context.Context) error {
	if s.wantsArc(s.work, s.limit.Complexity) {
		if err := s.addArc(ctx); err != nil {
			return err
		}
	}
	size, room, dearest, heaviest := s.top+1, s.room(), 0, int32(0)
	s.latest.reset(2 * (len(s.items) - s.layers[s.top].start))
	for larger := size - 1; 2*larger >= size; larger-- {
		err := s.pair(ctx, larger, size-larger, s.leastNewCut(size, &s.latest), func(union proposal, cost int) bool {
			if s.inOrder(union.set) && s.latest.add(union.set) {
				s.fresh = append(s.fresh, union)
				dearest, heaviest = max(dearest, cost), max(heaviest, union.weight)
			}
			return len(s.fresh) < room
		})
		if err != nil {
			return err
		}
		if len(s.fresh) >= room {
			return errGaveUp
		}
	}
	l := s.finish(&s.graph, int(heaviest))
	l.needed, l.allowed = Cost{int(heaviest) / 2, dearest}, s.limit
	return nil
}

// heaviestCut returns the greatest weight that s.limit allows for the cut of a new set.
func (s *search) heaviestCut() int {
	if s.limit.FanOut <= s.limit.Complexity/2 {
		return 2 * s.limit.FanOut
	}
	return s.limit.Complexity
}

// learnLeastCuts tightens s.leastCut after a successful attempt, to speed up later attempts with
// tighter limits. Those attempts can build only sets that this attempt built, so they will find no
// lighter cuts.
func (s *search) learnLeastCuts() {
	for size := 2; size <= max(s.center[0].size(), s.center[1].size(), s.center[2].size()); size++ {
		if l := &s.layers[size]; l.start < l.end {
			s.leastCut[size] = int(s.items[l.start].weight)
		}
	}
}

// meet reports whether three items partition the graph. The largest of the three is in the top
// layer. If there are such items, meet stores them in s.center.
func (s *search) meet(ctx context.Context) (found bool, err error) {
	largest, rest := s.items[s.layers[s.top].start:], s.order-s.top
	if len(largest) == 0 {
		return false, nil
	}
	all := s.all()
	for larger := min(s.top, rest-1); 2*larger >= rest && !found && err == nil; larger-- {
		err = s.pair(ctx, larger, rest-larger, int(largest[0].weight), func(union proposal, _ int) bool {
			if found = s.latest.has(all ^ union.set); found {
				a := s.items[union.part].set
				s.center = [3]vertexSet{a, union.set ^ a, all ^ union.set}
			}
			return !found
		})
	}
	return found, err
}

// pair calls yield for each pair of items, of the sizes larger and smaller, that a step can combine
// within the limit. It passes the union of the pair and the cost of the step, and stops when yield
// returns false. It may skip pairs whose union has a cut lighter than least.
func (s *search) pair(ctx context.Context, larger, smaller, least int, yield func(union proposal, cost int) bool) error {
	var (
		l          = &s.layers[smaller]
		candidates = s.items[l.start:l.end]
		heaviest   = s.heaviestCut()
		weight     = int32(-1) // the weight of the last a, to which candidates and blocks are fitted
		blocks     []*block
	)
	for i := s.layers[larger].start; i < s.layers[larger].end; i++ {
		a := &s.items[i]
		if a.weight != weight {
			// The weights of the three cuts of a step add up to twice its cost. So the heavier the
			// cut of a, the fewer partners can qualify. This prunes well, because most items are
			// heavy.
			weight = a.weight
			candidates = candidates[:l.upTo(2*s.limit.Complexity-least-int(weight))]
			if len(candidates) == 0 {
				break
			}
			blocks = s.index(&s.graph, l, len(candidates))
			q := s.quota(l, int(weight))
			for k, b := range blocks {
				b.require(&q, k*blockSize)
			}
		}
		n := min(len(candidates), i-l.start)
		if s.work += int64(n); s.work > s.nextCheck {
			if err := s.check(ctx, n); err != nil {
				return err
			}
		}
		loops := s.loopsOf(a.set)
		for k := 0; k*blockSize < n; k++ {
			for partners := blocks[k].partners(a); partners != 0; partners &= partners - 1 {
				j := k*blockSize + bits.TrailingZeros64(partners)
				if j >= n {
					break
				}
				b := &candidates[j]
				shared := s.weights.of(a.cut.and(b.cut))
				union := proposal{a.set | b.set, weight + b.weight - int32(2*shared), int32(i)}
				cost := int(union.weight) + shared + loops + s.loopsOf(b.set)
				if cost <= s.limit.Complexity && int(union.weight) <= heaviest && !yield(union, cost) {
					return nil
				}
			}
		}
	}
	return nil
}

// quota returns how many edges the items of l must share with a set whose cut has the given weight.
// A shared edge is paid for once instead of twice in the step, and not at all in the union's cut.
// Unless the graph is loose, every item must share at least one edge.
func (s *search) quota(l *layer, weight int) (q quota) {
	edge, heaviest := max(s.weights.source, s.weights.target), s.heaviestCut()
	for shared := bit(!s.loose); shared < len(q); shared++ {
		q[shared] = l.upTo(min(s.limit.Complexity+shared*edge, heaviest+2*shared*edge) - weight)
	}
	return q
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// check is called when s.work has passed s.nextCheck, by the given amount of work that is about to
// be done. It returns errGaveUp if that work would exceed the limit, and otherwise ctx.Err().
func (s *search) check(ctx context.Context, work int) error {
	if s.work > s.maxWork {
		s.work -= int64(work)
		return errGaveUp
	}
	s.nextCheck = min(s.work+pollInterval, s.maxWork)
	return ctx.Err()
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
