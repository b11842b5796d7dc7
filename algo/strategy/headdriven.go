// Head-driven strategies (Crescenzi, Gildea, Marino, Rossi and Satta 2011). Such a strategy starts
// with one child, the head, and adds the other children one at a time. Finding the best is NP-hard.
//
// The search asks whether some order stays within a limit on both measures, and lowers the limits
// until none does. What a step costs depends only on the set of children so far, so each set is
// explored once for each limit.
//
// A child of fan-out 1 that touches the set is harmless: adding it can only lower the fan-out of every
// later set. If that step is within the limits, no other step needs to be tried. So a production with
// few gaps has few sets to explore, whatever its rank.

package strategy

import (
	"cmp"
	"context"
	"math"
)

// maxHeadedSets bounds the memory of the search, to about 40 MB.
const maxHeadedSets = 1 << 20

// HeadOutward returns the strategy of the given rank that starts with the child head, which counts
// from 1. It adds the children to the right of the head, and then those to its left, each time
// starting with the nearest. For rank 4 and head 3 it is [[[3,4],2],1].
func HeadOutward(rank, head int) Strategy { return chainOf(outward(rank, head)) }

func outward(rank, head int) []int32 {
	order := make([]int32, 0, rank)
	for child := head; child <= rank; child++ {
		order = append(order, int32(child))
	}
	for child := head - 1; child > 0; child-- {
		order = append(order, int32(child))
	}
	return order
}

func chainOf(order []int32) Strategy {
	postfix := append(make([]int32, 0, 2*len(order)), order[0])
	for _, child := range order[1:] {
		postfix = append(postfix, child, combine)
	}
	return Strategy{postfix}
}

// HeadDriven returns the best strategy for the yield y among those that start with the child head,
// which counts from 1, and add one child at a time. It minimizes the measure m, and then the other
// measure. Among equally good strategies, it keeps to the order of [HeadOutward] for as long as it can.
//
// If y has more than 63 children, or the search reaches s.MaxWork, the result is the best strategy
// found, which is never worse than HeadOutward. The only possible error is ctx.Err().
func (s *Searcher) HeadDriven(ctx context.Context, y Yield, head int, m Measure) (Binarization, error) {
	h := headedSearch{ctx: ctx, yield: y, order: outward(y.Rank(), head), left: cmp.Or(s.MaxWork, DefaultMaxWork)}
	best := Binarization{Strategy: chainOf(h.order), Proven: true}
	best.Cost = best.Strategy.Cost(y)
	for pass := 0; pass < 2 && len(h.order) > 2 && best.Proven; {
		h.limit = best.Cost
		first, second := &h.limit.FanOut, &h.limit.Complexity
		if m == ComplexityMeasure {
			first, second = second, first
		}
		if pass == 0 {
			*first, *second = *first-1, math.MaxInt
		} else {
			*second--
		}
		if order := h.find(); order != nil {
			best.Strategy = chainOf(order)
			best.Cost = best.Strategy.Cost(y)
		} else {
			pass, best.Proven = pass+1, !h.gaveUp
		}
	}
	return best, ctx.Err()
}

// A headedSearch looks for an order within a limit. A set of children has bit c for child c.
type headedSearch struct {
	ctx    context.Context
	yield  Yield
	order  []int32 // head-outward
	limit  Cost
	left   int64 // the steps that may still be tried
	gaveUp bool

	places [][]int // for each child, the positions of its variables in the yield
	all    uint64
	known  map[uint64]bool // whether a set can be completed
	// hasEmpty is set if a component is empty. The last step pays for it, so no child is harmless.
	hasEmpty bool
}

// find returns an order within the limit, or nil.
func (h *headedSearch) find() []int32 {
	if h.limit.FanOut < h.yield.FanOut() || h.limit.Complexity < h.yield.FanOut()+2 {
		return nil
	}
	if h.gaveUp = len(h.order) > 63; h.gaveUp {
		return nil
	}
	h.places, h.all, h.known = make([][]int, len(h.order)+1), 1<<(len(h.order)+1)-2, map[uint64]bool{}
	for place, child := range h.yield {
		h.places[child] = append(h.places[child], place)
		h.hasEmpty = h.hasEmpty || child == 0 && (place == 0 || place == len(h.yield)-1 || h.yield[place-1] == 0)
	}
	head := h.order[0]
	found, set, spans := []int32{head}, uint64(1)<<head, h.spansWith(0, 0, head)
	if !h.completes(set, spans) {
		return nil
	}
	for x := 1; set != h.all; x++ {
		if x == len(h.order) {
			return nil // The search gave up.
		}
		if child := h.order[x]; set&(1<<child) == 0 {
			if next, ok := h.step(set, spans, child); ok && h.completes(set|1<<child, next) {
				found, set, spans, x = append(found, child), set|1<<child, next, 0
			}
		}
	}
	return found
}

// spansWith returns the number of spans that a set covers once child has joined it.
func (h *headedSearch) spansWith(set uint64, spans int, child int32) int {
	for _, place := range h.places[child] {
		spans += 1 - bit(place > 0 && (set|1<<child)&(1<<h.yield[place-1]) != 0) - bit(place+1 < len(h.yield) && set&(1<<h.yield[place+1]) != 0)
	}
	return spans
}

// step is like spansWith, and also reports whether adding the child is within the limit.
func (h *headedSearch) step(set uint64, spans int, child int32) (next int, ok bool) {
	next = h.spansWith(set, spans, child)
	if head := h.order[0]; set == 1<<head {
		spans = len(h.places[head]) // A child keeps its components apart, even if they touch.
	}
	made := next
	if set|1<<child == h.all {
		made = h.yield.FanOut()
	}
	h.left--
	return next, made <= h.limit.FanOut && spans+len(h.places[child])+made <= h.limit.Complexity
}

// completes reports whether the other children can be added to a set within the limit.
func (h *headedSearch) completes(set uint64, spans int) (ok bool) {
	if ok, known := h.known[set]; known || set == h.all {
		return ok || !known
	}
	if h.gaveUp = h.gaveUp || h.left < 0 || len(h.known) >= maxHeadedSets || h.ctx.Err() != nil; h.gaveUp {
		return false
	}
	defer func() { h.known[set] = ok }()
	for _, onlyHarmless := range [...]bool{true, false} {
		for _, child := range h.order {
			if set&(1<<child) != 0 {
				continue
			}
			next, allowed := h.step(set, spans, child)
			if harmless := len(h.places[child]) == 1 && next <= spans && !h.hasEmpty; !allowed || onlyHarmless && !harmless {
				continue
			}
			if ok := h.completes(set|1<<child, next); ok || onlyHarmless {
				return ok
			}
		}
	}
	return false
}
