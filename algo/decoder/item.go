package decoder

import "github.com/rulefold/rulefold/algo/ngram"

// An item stands for all the derivations of one span that have the same signature. Any of them can
// replace any other in a larger derivation, so the search needs only the score of the best.
type item struct {
	signature
	// edge is the last step of the best derivation. Its next field leads to the other steps that
	// derive the item, if the decoder is to list several translations.
	edge
}

type signature struct {
	label int32
	// For an item of prefixKind, state is the state of its last nonterminal, and earlier numbers
	// the sequence of the states of the others. For any other item, earlier is 0.
	earlier int32
	state   ngram.State
}

// An edge is one way to derive an item.
type edge struct {
	// score is that of the best derivation that ends with this step.
	score float64
	// A rule has one child for each nonterminal, unless it has more than two. Its first child is
	// then an item of prefixKind for all the nonterminals but the last.
	//
	// If rule is nil, the edge only renames its first child.
	rule     *rule
	children [2]*item
	next     *edge
}

// A slab allocates values in blocks, and reuses the blocks after a reset.
type slab[T any] struct {
	blocks [][]T
	used   int
}

const slabBlock = 1 << 10

func (s *slab[T]) new(value T) *T {
	if s.used == len(s.blocks)*slabBlock {
		s.blocks = append(s.blocks, make([]T, slabBlock))
	}
	p := &s.blocks[s.used/slabBlock][s.used%slabBlock]
	*p, s.used = value, s.used+1
	return p
}

func (s *slab[T]) reset() { s.used = 0 }

// A bin collects the items of one span, and merges those that have the same signature.
type bin struct {
	items []*item             // in the order of their creation
	index map[signature]int32 // into items
}

func (b *bin) reset() {
	if b.items = b.items[:0]; b.index == nil || len(b.index) > 1<<12 {
		b.index = map[signature]int32{} // Clearing a large map would slow down every later span.
	}
	clear(b.index)
}

func (b *bin) insert(it *item) {
	b.index[it.signature], b.items = int32(len(b.items)), append(b.items, it)
}

// add adds the edge e to the item with the signature s. The items of a bin must not be the children
// of any edge until the bin is complete, because add can raise their scores.
func (d *Decoder) add(b *bin, s signature, e edge) {
	i, found := b.index[s]
	if !found {
		b.insert(d.items.new(item{s, e}))
		return
	}
	it := b.items[i]
	if e.next = it.next; e.score > it.score {
		it.edge, e = e, it.edge
	}
	if d.options.NBest > 1 {
		it.next = d.edges.new(e)
	}
}

// rename adds an item to a bin under another label, and leaves the item as it is.
func (d *Decoder) rename(b *bin, label int32, it *item) {
	d.add(b, signature{label, it.earlier, it.state}, edge{score: it.score, children: [2]*item{it}})
}
