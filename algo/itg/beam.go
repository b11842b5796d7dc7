// The pruned search. It computes the same recurrence as chart.go, but with sparse matrices. For
// each source span and nonterminal, it keeps only the few target spans with the greatest weight.
// Their number is the width of the beam. The prices (see problem) make the weights of different
// target spans comparable.
//
// Each source span is processed in two stages. First, every way to build a node from smaller source
// spans is offered to a candidate for the node's target span and label. Then prune.go turns the
// best candidates into items, which larger spans can use.
//
// Invariant: nodes with no words on one side are never pruned. For the whole source sentence, the
// beam applies to each target length separately, so no length is lost. As a result, the search
// always finds a tree if there are no brackets and the grammar is a bracketing grammar in which
// every word may stay unlinked.
//
// Bound: the time for one split of a source span depends only on the width of the beam, so the
// total is cubic in the length of the sentence. The memory is bounded by the constants below.

package itg

import (
	"cmp"
	"context"
	"slices"
)

// These limit the memory of a search to about 450 MB, whatever the pair and the width. Tests lower
// them.
var (
	// A search that needs more nodes, or more offers for one source span, starts again with a
	// narrower beam. They take 72 and 24 bytes.
	maxNodes, maxOffers = 1 << 21, 1 << 22
	// Past this many edges of 20 bytes, each further node keeps only its best edge. That does not
	// affect the best tree, and the inside weight is still a lower bound.
	maxEdges = 1 << 23
)

// An item is a node of the forest, with its label and its target span from k to l. An item without
// target words fits at any target position, and has k = l = 0.
type item struct {
	weight      float64
	k, l, label int32
	node        int32
}

// A sparse contains the items of one source span.
type sparse struct {
	unlinked []item  // the items without target words
	items    []item  // the other items, sorted by k and then by l
	from     []int32 // from[k] is the index of the first item that starts at or after k
	greatest float64 // the greatest weight in items
}

func (s *sparse) startingAt(k int32) []item { return s.items[s.from[k]:s.from[k+1]] }

// A candidate is a potential item of the current source span. Later offers may raise its weight.
type candidate struct {
	item
	best     edge
	lastEdge int32 // the head of the candidate's linked list in beam.offers
	previous int32 // the previous candidate with the same target length
}

// An offer is one way to build a candidate. The offers of a candidate form a linked list.
type offer struct {
	edge
	previous int32
	weight   float64
}

// A childRule is a rule from the point of view of one of its children, whose nonterminal is label.
type childRule struct {
	rule, lhs, label, sibling int32
	isLeft                    bool
}

type beam struct {
	*problem
	forest
	width int
	done  bool
	// narrowed reports whether a wider beam has run out of memory.
	narrowed bool

	asFirst, asSecond [][]childRule // the rules, by the label of their first or second child in the target
	byOrientation     [][]childRule // the straight rules and the inverted rules, as in asFirst
	spans             []sparse
	// starting and ending index the items without source words by the start and the end of their
	// target span.
	starting, ending [][]item

	// The remaining fields describe the current source span, from i to j. Index 0 of candidates and
	// of offers is unused, so that 0 can mean none.
	i, j       int
	candidates []candidate
	offers     []offer
	slots      []int32     // the candidate for each target span and label
	byLength   []int32     // the latest candidate of each target length
	top        [][]float64 // for each label, the greatest weights so far, in descending order
	floors     []float64   // for each label, the weight that an item must reach to be kept
}

func (b *beam) init(p *problem, width int) {
	b.problem, b.width, b.done, b.narrowed = p, cmp.Or(max(width, 0), DefaultBeam), false, false
	b.nodes, b.edges, b.roots = b.nodes[:0], b.edges[:0], b.roots[:0]
	b.asFirst, b.asSecond, b.top = emptied(b.asFirst, p.Nonterminals), emptied(b.asSecond, p.Nonterminals), emptied(b.top, p.Nonterminals)
	b.byOrientation = emptied(b.byOrientation, 2)
	for x, r := range p.Rules {
		if first, second := r.inTarget(); r.Weight > 0 {
			c := childRule{int32(x), int32(r.LHS), int32(first), int32(second), !r.Inverted}
			b.asFirst[first], b.byOrientation[bit(r.Inverted)] = append(b.asFirst[first], c), append(b.byOrientation[bit(r.Inverted)], c)
			b.asSecond[second] = append(b.asSecond[second], childRule{c.rule, c.lhs, c.sibling, c.label, r.Inverted})
		}
	}
	b.spans = append(b.spans, make([]sparse, max(sourceSpans(p.n)-len(b.spans), 0))...)
	b.starting, b.ending = emptied(b.starting, p.m+1), emptied(b.ending, p.m+1)
	b.slots = filled(b.slots, (p.m+1)*(p.m+1)*p.Nonterminals, 0)
}

// emptied returns n empty lists. It reuses the memory of the lists in s.
func emptied[T any](s [][]T, n int) [][]T {
	s = append(s, make([][]T, max(n-len(s), 0))...)[:n]
	for i := range s {
		s[i] = s[i][:0]
	}
	return s
}

func (b *beam) best(ctx context.Context) (Tree, float64, error) {
	err := b.fill(ctx)
	t, weight := b.bestTree(b.problem)
	return t, weight + b.offset, err
}

func (b *beam) inside(ctx context.Context) (float64, error) {
	err := b.fill(ctx)
	return b.sum(b.problem) + b.offset, err
}

func (b *beam) outside(_ context.Context, e *Expectation) error {
	b.expect(e.Inside-b.offset, e)
	return nil
}

func (b *beam) fill(ctx context.Context) error {
	for !b.done {
		spans, err := b.fillSpans(ctx)
		if b.done = true; err != nil || !b.full() {
			return err
		}
		if b.width > 1 { // The number of nodes grows in proportion to the width.
			b.init(b.problem, max(min(b.width, b.m*b.m)*spans/sourceSpans(b.n)/2, 1))
		}
		b.narrowed = true
	}
	return nil
}

func (b *beam) full() bool { return len(b.nodes) >= maxNodes || len(b.offers) >= maxOffers }

// fillSpans builds the forest, and returns the number of source spans that it has filled. If the
// forest becomes full, it has no roots.
func (b *beam) fillSpans(ctx context.Context) (spans int, _ error) {
	b.fillSpan(0, 0)
	for j := 1; j <= b.n; j++ {
		for i := j - 1; i >= 0; i-- {
			if err := ctx.Err(); err != nil || b.full() {
				return spans, err
			}
			b.fillSpan(i, j)
			spans++
		}
	}
	last := &b.spans[sourceSpan(0, b.n)]
	for _, it := range slices.Concat(last.unlinked, last.items) {
		if int(it.l-it.k) == b.m && slices.Contains(b.Starts, int(it.label)) && !b.full() {
			b.roots = append(b.roots, it.node)
		}
	}
	return spans, nil
}

func (b *beam) fillSpan(i, j int) {
	s := &b.spans[sourceSpan(i, j)]
	s.unlinked, s.items = s.unlinked[:0], s.items[:0]
	b.i, b.j, b.candidates, b.offers = i, j, append(b.candidates[:0], candidate{}), append(b.offers[:0], offer{})
	b.byLength, b.floors = filled(b.byLength, b.m+1, 0), filled(b.floors, b.Nonterminals, logZero)
	if !b.sourceCrosses(i, j) {
		b.offerLeaves()
		for split := j - 1; split > i; split-- {
			left, right := &b.spans[sourceSpan(i, split)], &b.spans[sourceSpan(split, j)]
			b.join(left, right, false)
			b.join(right, left, true)
			if done := j - split; done&(done-1) == 0 && split > i+1 {
				b.raiseFloors()
			}
		}
		b.finish(s)
	}

	slices.SortFunc(s.items, func(x, y item) int { return int(cmp.Or(x.k-y.k, x.node-y.node)) })
	s.from, s.greatest = filled(s.from, b.m+2, 0), logZero
	for _, it := range s.items {
		s.from[it.k+1]++
		s.greatest = greater(s.greatest, it.weight)
	}
	for k := range b.m + 1 {
		s.from[k+1] += s.from[k]
	}
}

func (b *beam) offerLeaves() {
	for l := 0; l <= b.m && b.j-b.i <= 1; l++ {
		k := max(l-1, 0)
		for x := b.firstLeaf(cell{b.i, b.j, k, l}); x >= 0; x = b.next[x] {
			if b.leafWeights[x] > logZero {
				b.offer(int32(k), int32(l), int32(b.Leaves[x].LHS), b.leafWeights[x], edge{x, -1, -1})
			}
		}
	}
}

// join applies the straight rules, or the inverted rules, to the items of two adjacent source
// spans, and offers the results. The items of first come before the items of second in the target.
func (b *beam) join(first, second *sparse, inverted bool) {
	for _, r := range b.byOrientation[bit(inverted)] {
		// To reach the floor, the weights of the two children must add up to at least need.
		need := b.floors[r.lhs] - b.ruleWeights[r.rule]
		each := func(x *item, seconds []item, need float64) {
			for y := range seconds {
				if y := &seconds[y]; x.weight+y.weight >= need && x.label == r.label {
					b.combine(&r, x, y)
				}
			}
		}
		for x := range first.unlinked {
			each(&first.unlinked[x], second.unlinked, logZero)
			if first.unlinked[x].weight+second.greatest >= need {
				each(&first.unlinked[x], second.items, need)
			}
		}
		for x := range first.items {
			x := &first.items[x]
			each(x, second.unlinked, need)
			if x.weight+second.greatest >= need {
				each(x, second.startingAt(x.l), need)
			}
		}
	}
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// combine applies the rule r to the child x and its sibling, which must be adjacent in the target,
// and offers the result.
func (b *beam) combine(r *childRule, x, sibling *item) {
	k, l := min(x.k, sibling.k), max(x.l, sibling.l)
	if x.l == 0 || sibling.l == 0 {
		k = x.k + sibling.k
	}
	if sibling.label != r.sibling || !b.splits(cell{b.i, b.j, int(k), int(l)}) {
		return
	}
	e := edge{r.rule, x.node, sibling.node}
	if !r.isLeft {
		e.left, e.right = e.right, e.left
	}
	b.offer(k, l, r.lhs, b.ruleWeights[r.rule]+x.weight+sibling.weight, e)
}

func (b *beam) slot(k, l, label int32) *int32 {
	return &b.slots[(int(k)*(b.m+1)+int(l))*b.Nonterminals+int(label)]
}

func (b *beam) offer(k, l, label int32, weight float64, e edge) {
	if len(b.offers) >= maxOffers {
		return
	}
	slot := b.slot(k, l, label)
	if *slot == 0 {
		*slot = int32(len(b.candidates))
		b.candidates = append(b.candidates, candidate{item: item{logZero, k, l, label, 0}, previous: b.byLength[l-k]})
		b.byLength[l-k] = *slot
	}
	c := &b.candidates[*slot]
	if weight > c.weight+tie {
		c.weight, c.best = weight, e
	}
	b.offers = append(b.offers, offer{e, c.lastEdge, weight})
	c.lastEdge = int32(len(b.offers) - 1)
}
