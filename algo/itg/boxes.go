// The search of Select.
//
// Unlinked words cost nothing here, so the parser's chart would fill its beam with copies of the same
// links that differ only in the unlinked words around them. This search stores each set of links once,
// as a box: the least target span that covers the links and crosses no bracket. Two boxes can be
// joined if they do not overlap. A box is dropped if another of the same source span fits inside it and
// scores as much.
//
// Bound: the beam narrows as the source grows, so that the search tries at most about maxJoins joins
// until the beam is leastBoxes wide. From there on, the time is cubic in the length.

package itg

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	maxJoins   = 3e7
	leastBoxes = 8
)

// A box is a set of links that an ITG derives.
type box struct {
	target Span
	score  float64
	// left and right are the boxes that were joined. If they are nil, the box is one candidate.
	left, right *box
	candidate   int
}

func (b *box) appendCandidates(dst []int) []int {
	if b.left == nil {
		return append(dst, b.candidate)
	}
	return b.right.appendCandidates(b.left.appendCandidates(dst))
}

type boxSearch struct {
	target Sentence
	width  int
	// prices[k] is half of the most that the first k target words could score. The beam keeps the boxes
	// with the greatest score after paying for their words, so it disfavours a box that wastes words.
	prices []float64
	offers []box
	slots  []int32 // for each target span, the number of its offer, from 1
}

// bestLinks returns the indexes of the selected candidates, in source order. The candidates must be
// sorted by source. If ctx is cancelled, the result is nil.
func bestLinks(ctx context.Context, source, target Sentence, candidates []Candidate) []int {
	n, m := source.Len, target.Len
	s := boxSearch{target: target, prices: make([]float64, m+1), slots: make([]int32, (m+1)*(m+1))}
	s.width = max(int(math.Sqrt(6*maxJoins/float64(n*n*n+1))), leastBoxes)
	for _, c := range candidates {
		s.prices[c.Target+1] = max(s.prices[c.Target+1], c.Score/2)
	}
	for k := range m {
		s.prices[k+1] += s.prices[k]
	}

	boxes, next := make([][]box, (n+1)*(n+1)), 0
	at := func(i, j int) []box { return boxes[i*(n+1)+j] }
	for j := 1; j <= n; j++ {
		for ; next < len(candidates) && candidates[next].Source < j; next++ {
			c := candidates[next]
			s.offer(box{target: Span{c.Target, c.Target + 1}, score: c.Score, candidate: next})
		}
		for i := j - 1; i >= 0; i-- {
			if ctx.Err() != nil {
				return nil
			}
			span := Span{i, j}
			for cut, allowed := i+1, source.closure(span) == span; cut < j && allowed; cut++ {
				if source.canCut(span, cut) {
					s.join(at(i, cut), at(cut, j))
				}
			}
			if i == 0 && j == n {
				clear(s.prices) // Nothing else can use the wasted words.
			}
			boxes[i*(n+1)+j] = s.keep()
		}
	}
	if all := at(0, n); len(all) > 0 {
		return all[0].appendCandidates(nil)
	}
	return nil
}

// join offers the boxes of two adjacent source spans, both alone and in pairs.
func (s *boxSearch) join(lefts, rights []box) {
	for _, right := range rights {
		s.offer(right)
	}
	for x := range lefts {
		left := &lefts[x]
		s.offer(*left)
		for y := range rights {
			if right := &rights[y]; left.target.End <= right.target.Start || right.target.End <= left.target.Start {
				both, _ := left.target.join(right.target)
				s.offer(box{target: both, score: left.score + right.score, left: left, right: right})
			}
		}
	}
}

func (s *boxSearch) slot(target Span) *int32 { return &s.slots[target.Start*len(s.prices)+target.End] }

func (s *boxSearch) offer(b box) {
	if slot := s.slot(b.target); *slot == 0 {
		s.offers = append(s.offers, b)
		*slot = int32(len(s.offers))
	} else if b.score > s.offers[*slot-1].score {
		s.offers[*slot-1] = b
	}
}

// keep returns the offers that stay in the beam, best first, and forgets all the offers.
func (s *boxSearch) keep() (kept []box) {
	for x := range s.offers {
		b := &s.offers[x]
		*s.slot(b.target), b.target = 0, s.target.closure(b.target)
	}
	profit := func(b *box) float64 { return b.score - s.prices[b.target.End] + s.prices[b.target.Start] }
	slices.SortFunc(s.offers, func(a, b box) int { return cmp.Compare(profit(&b), profit(&a)) })
	for _, b := range s.offers {
		if len(kept) < s.width && !slices.ContainsFunc(kept, func(a box) bool {
			return a.score >= b.score && a.target.Start >= b.target.Start && a.target.End <= b.target.End
		}) {
			kept = append(kept, b)
		}
	}
	s.offers = s.offers[:0]
	return kept
}
