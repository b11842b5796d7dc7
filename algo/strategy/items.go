// The sets that a search has built, in layers by size.
//
// Invariant: the items of a layer are sorted by the weight of their cuts, and then by the order in
// which they were first proposed. That order decides which of several optimal strategies is found.

package strategy

import "slices"

// These limits bound the memory of a search, regardless of its work limit. An item takes 32 bytes,
// and 24 more if it is indexed, which few items are. While its layer is being built, it also takes
// 16 bytes as a proposal and up to 32 in the hash table. That makes about 60 MB, not counting
// uncollected garbage.
const (
	maxItems = 1 << 20 // the number of items in all the layers
	maxLayer = 1 << 19 // the number of items in one layer
)

// An item is a feasible set of vertices.
type item struct {
	proposal
	cut edgeSet
}

// A proposal is an item whose layer is still being built.
type proposal struct {
	set    vertexSet
	weight int32 // the weight of the set's cut
	part   int32 // the index of one of the two items that it was built from, if it has two
}

// A layer describes the items of one size.
type layer struct {
	start, end int      // the range of its items
	counts     []int32  // counts[w] is the number of its items whose cuts weigh at most w
	blocks     []*block // the index of its first items

	// The layer was built under the limit allowed, and would be the same under any limit from
	// needed to allowed.
	needed, allowed Cost
}

// upTo returns the number of items whose cuts weigh at most the given weight.
func (l *layer) upTo(weight int) int {
	if weight < 0 {
		return 0
	}
	return int(l.counts[min(weight, len(l.counts)-1)])
}

// An itemStore contains the layers of a search. It can be reused.
type itemStore struct {
	items  []item
	layers [maxVertices/2 + 1]layer // indexed by size
	top    int                      // the greatest size that has a layer

	fresh  []proposal // the sets of the layer that is being built, not yet sorted
	latest setTable   // the sets of the layer that is being built, or else of the top layer
	spare  []*block
}

// truncate removes the layers above the given size.
func (t *itemStore) truncate(size int) {
	for ; t.top > size; t.top-- {
		l := &t.layers[t.top]
		t.spare, l.blocks = append(t.spare, l.blocks...), l.blocks[:0]
	}
	t.items, t.fresh = t.items[:t.layers[size].end], t.fresh[:0]
	items := t.items[t.layers[size].start:]
	t.latest.reset(len(items))
	for i := range items {
		t.latest.add(items[i].set)
	}
}

// room returns the number of sets that the next layer may have.
func (t *itemStore) room() int { return min(maxLayer, maxItems-len(t.items)) }

// finish sorts t.fresh into a new layer, and returns the layer. No cut may weigh more than heaviest.
func (t *itemStore) finish(g *graph, heaviest int) *layer {
	t.top++
	l := &t.layers[t.top]
	l.start, l.end = len(t.items), len(t.items)+len(t.fresh)
	if l.end > cap(t.items) {
		t.items = append(make([]item, 0, min(2*l.end, maxItems)), t.items...)
	}
	t.items = t.items[:l.end]

	items, counts := t.items[l.start:], resize(l.counts, heaviest+1)
	clear(counts)
	for _, p := range t.fresh {
		counts[p.weight]++
	}
	lighter := int32(0)
	for w, count := range counts {
		counts[w], lighter = lighter, lighter+count
	}
	for _, p := range t.fresh {
		items[counts[p.weight]] = item{p, g.cut(p.set)}
		counts[p.weight]++
	}
	l.counts, t.fresh = counts, t.fresh[:0]
	return l
}

// index returns the blocks that cover the first n items of l. Most items are too heavy ever to be
// candidates, so a block is built only when it is needed.
func (t *itemStore) index(g *graph, l *layer, n int) []*block {
	for first := len(l.blocks) * blockSize; first < n; first += blockSize {
		if len(t.spare) == 0 {
			t.spare = append(t.spare, new(block))
		}
		b := t.spare[len(t.spare)-1]
		b.init(g, t.items[l.start+first:min(l.start+first+blockSize, l.end)])
		l.blocks, t.spare = append(l.blocks, b), t.spare[:len(t.spare)-1]
	}
	return l.blocks[:(n+blockSize-1)/blockSize]
}

// part returns one of the two sets from which set was built.
func (t *itemStore) part(set vertexSet) vertexSet {
	items := t.items[t.layers[set.size()].start:]
	i := slices.IndexFunc(items, func(it item) bool { return it.set == set })
	return t.items[items[i].part].set
}
