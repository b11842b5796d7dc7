// The tree of tight phrase pairs: Zhang, Gildea and Chiang 2008.
//
// They extend Uno and Yagiura's algorithm to many-to-many links by counting
// links instead of words. The idea here is to get the same effect from the
// algorithm as it is, by letting the links be the numbers of a permutation:
// the one that takes their source order to their target order. A tight phrase
// pair is then a block of that permutation whose borders split no word.
//
// A block is a node of the permutation tree, or a run of the children of a
// chain: a straight or inverted node, with the like nodes nested on its left.
// Neighbours in a chain meet at a corner, which is clean if it splits no word
// on either side. The phrase pairs of a chain run from one clean corner to
// another. Those that no other overlaps from the left run to a clean corner
// from the one before it, or from the chain's first.
//
// Invariant: the phrases found so far that have no parent are disjoint and in
// source order, so the children of the next are the last few.
//
// Bound: sorting and factoring are linear, a node of the permutation tree
// adds at most two phrases, and a phrase is adopted once. That gives O(m) for
// m links.

package alignment

import "github.com/rulefold/rulefold/algo/perm"

// A Span is the words from Start up to, but not including, End.
type Span struct{ Start, End int32 }

// A Phrase is a tight phrase pair: a span of each sentence, such that no link
// joins a word in one to a word outside the other, and the first and last
// word of each have links.
type Phrase struct {
	Source, Target Span
	// Children are the numbers of the largest nodes inside this one, in source
	// order. The slice belongs to the tree and must not be modified.
	Children []int32
}

// A PhraseTree nests the tight phrase pairs of an alignment. Where pairs
// overlap it branches to the left: its nodes are the pairs whose source span
// no other's overlaps from the left. Words are not nodes.
//
// Nodes are numbered in postorder, so a loop from 0 to Len()-1 meets each node
// after its children and ends at the root. The zero PhraseTree is that of an
// alignment without links.
type PhraseTree struct {
	nodes    []phraseNode
	children []int32 // of each node in turn
	orphans  []int32 // the nodes that have no parent yet
	rank     int
}

type phraseNode struct {
	source, target Span
	first, end     int32 // its part of children
}

// Len returns the number of nodes, which is 0 only if there are no links.
func (t *PhraseTree) Len() int { return len(t.nodes) }

// Node returns node i. It panics unless 0 <= i < t.Len().
func (t *PhraseTree) Node(i int) Phrase {
	n := t.nodes[i]
	return Phrase{n.source, n.target, t.children[n.first:n.end:n.end]}
}

// Rank returns the greatest number of children of any node: the phrase rank.
// It is 0 for one link or none.
func (t *PhraseTree) Rank() int { return t.rank }

// add appends a node, which adopts the orphans inside it.
func (t *PhraseTree) add(source, target Span) {
	i := len(t.orphans)
	for i > 0 && t.nodes[t.orphans[i-1]].source.Start >= source.Start {
		i--
	}
	first := len(t.children)
	t.children = append(t.children, t.orphans[i:]...)
	t.rank = max(t.rank, len(t.orphans)-i)
	t.orphans = append(t.orphans[:i], int32(len(t.nodes)))
	t.nodes = append(t.nodes, phraseNode{source, target, int32(first), int32(len(t.children))})
}

// PhraseTree returns the tree of the tight phrase pairs of links, sure and
// possible alike. It takes time linear in their number.
func (a *Analyzer) PhraseTree(links []Link) *PhraseTree {
	keys := a.sorter.sort(links)
	a.graph.build(keys)
	return a.phraseTree(keys)
}

// A corner is a point between links: it has so many before it in each order.
type corner struct{ source, target int32 }

// A chain is what a node of the permutation tree hands to its parent.
type chain struct {
	direction   int32  // +1 if straight, -1 if inverted, and otherwise 0
	first, last corner // of the clean ones so far; source is none without any
}

// pass records a clean corner.
func (c *chain) pass(at corner) {
	if c.first.source == none {
		c.first = at
	}
	c.last = at
}

// A grid is an alignment's links in both orders.
type grid struct {
	keys []key     // in target order
	perm perm.Perm // as [graph.permutation] gives it
}

func (g grid) source(i int32) int32 { return g.keys[g.perm[i]-1].source() }
func (g grid) target(i int32) int32 { return g.keys[i].target() }

// clean reports whether c splits no word.
func (g grid) clean(c corner) bool {
	n := int32(len(g.keys))
	return (c.source == 0 || c.source == n || g.source(c.source-1) != g.source(c.source)) &&
		(c.target == 0 || c.target == n || g.target(c.target-1) != g.target(c.target))
}

// spans returns the words of the block between two opposite corners.
func (g grid) spans(from, to corner) (source, target Span) {
	lo, hi := min(from.target, to.target), max(from.target, to.target)
	return Span{g.source(from.source), g.source(to.source-1) + 1}, Span{g.target(lo), g.target(hi-1) + 1}
}

// phraseTree needs a.graph to be that of keys.
func (a *Analyzer) phraseTree(keys []key) *PhraseTree {
	t := &a.tree
	*t = PhraseTree{nodes: t.nodes[:0], children: t.children[:0], orphans: t.orphans[:0]}
	a.perm = a.graph.permutation(a.perm)
	g := grid{keys, a.perm}
	// The permutation is listed in source order, to branch left in that order.
	// So what its tree calls source positions are places in target order.
	blocks := a.factorizer.Factor(g.perm)
	a.chains = resize(a.chains, blocks.Len())
	var leaves int32 // so far, which is where the current block ends
	for i := range blocks.Len() {
		children := blocks.Node(i).Children()
		leaves += count(len(children) == 0)
		if len(children) != 2 {
			a.chains[i] = chain{}
			if from, to := corners(blocks.Node(i), leaves, +1); g.clean(from) && g.clean(to) {
				t.add(g.spans(from, to))
			}
			continue
		}

		left, right := blocks.Node(int(children[0])), blocks.Node(int(children[1]))
		leftLo, _ := left.Source()
		rightLo, _ := right.Source()
		direction := 2*count(leftLo < rightLo) - 1
		middle, end := corners(right, leaves, direction)
		c := a.chains[children[0]]
		if c.direction != direction {
			c = chain{direction, corner{source: none}, corner{source: none}}
			start, _ := corners(left, middle.source, direction)
			for _, at := range [...]corner{start, middle} {
				if g.clean(at) {
					c.pass(at)
				}
			}
		}
		if g.clean(end) {
			// From the middle, the block is the right child, which has had its turn.
			if c.last.source != none && c.last != middle {
				t.add(g.spans(c.last, end))
			}
			if c.first != c.last {
				t.add(g.spans(c.first, end))
			}
			c.pass(end)
		}
		a.chains[i] = c
	}
	return t
}

// corners returns where a chain of the given direction enters and leaves the
// block n, which ends at the given place in source order.
func corners(n perm.Node, end, direction int32) (from, to corner) {
	lo, hi := n.Source()
	from, to = corner{end - int32(hi-lo+1), int32(lo - 1)}, corner{end, int32(hi)}
	if direction < 0 {
		from.target, to.target = to.target, from.target
	}
	return from, to
}
