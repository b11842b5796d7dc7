// The tree of tight phrase pairs (Zhang, Gildea and Chiang 2008).
//
// The paper extends the algorithm of Uno and Yagiura to many-to-many links, by counting links
// instead of words. This file gets the same result from the unmodified algorithm in package perm.
// It treats the links themselves as the elements of a permutation: it lists them in source order,
// and numbers them in target order. A tight phrase pair is then a block of that permutation whose
// borders do not separate two links of the same word.
//
// For example, "I do not know" and "je ne sais pas" have the links I-je, not-ne, not-pas and
// know-sais, which give the permutation (1,2,4,3). The block 2,4,3 is the phrase pair "not know"
// and "ne sais pas". The block 4,3 is not a phrase pair, because its border separates the two links
// of "not".
//
// Every block is either a node of the permutation tree, or a run of consecutive children of a
// chain. A chain is a straight or inverted node together with the nodes of the same direction that
// are nested on its left, such as [[[a,b],c],d]. Two neighbouring children of a chain meet at a
// corner. A corner is clean if it does not separate two links of the same word, on either side. The
// phrase pairs in a chain run from one clean corner to another. The tree keeps the pairs that no
// other pair overlaps from the left. Each of those pairs ends at a clean corner, and starts either
// at the previous clean corner or at the chain's first clean corner.
//
// Invariant: the phrases that have no parent yet are disjoint and in source order. So the children
// of the next phrase are the last few of them.
//
// Bound: sorting and factoring take linear time, each node of the permutation tree adds at most two
// phrases, and each phrase is given a parent once. The total is O(m) for m links.

package alignment

import "github.com/rulefold/rulefold/algo/perm"

// A Span is the range of words from Start up to, but not including, End.
type Span struct{ Start, End int32 }

// A Phrase is a node of a [PhraseTree]. It is a tight phrase pair: a source span and a target span
// such that no link joins a word inside the pair to a word outside it, and the first and last words
// of both spans have links.
type Phrase struct {
	Source, Target Span
	// Children lists the node numbers of the largest phrases inside this one, in source order. The
	// slice belongs to the tree and must not be modified.
	Children []int32
}

// A PhraseTree nests the tight phrase pairs of an alignment. Its nodes are phrase pairs only; words
// are not nodes.
//
// Phrase pairs can overlap, so they cannot all be nodes. For example, if three words a b c are
// translated in order, both a b and b c are phrase pairs. The tree branches to the left: it
// contains a b, and not b c. In general, it omits a pair if the source span of another pair starts
// before the pair's source span and ends inside it.
//
// Nodes are numbered in postorder, so a loop from 0 to Len()-1 visits each node after its children,
// and ends at the root. The zero value is the tree of an alignment without links.
type PhraseTree struct {
	nodes    []phraseNode
	children []int32 // the children of node 0, then the children of node 1, and so on
	orphans  []int32 // the nodes that have no parent yet
	rank     int
}

type phraseNode struct {
	source, target Span
	first, end     int32 // the node's range of PhraseTree.children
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

// add appends a node, and makes the orphans that lie inside it its children.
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

// PhraseTree returns the tree of the tight phrase pairs of links. It treats sure and possible links
// alike. It takes time linear in the number of links.
func (a *Analyzer) PhraseTree(links []Link) *PhraseTree {
	keys := a.sorter.sort(links)
	a.graph.build(keys)
	return a.phraseTree(keys)
}

// A corner is a point between links. Its fields count the links that come before it in source order
// and in target order.
type corner struct{ source, target int32 }

// A chain is the state that a node of the permutation tree passes to its parent, which continues
// the chain if it has the same direction.
type chain struct {
	direction   int32  // +1 if straight, -1 if inverted, and otherwise 0
	first, last corner // the first and last clean corner so far; source is none if there is none
}

// pass records a clean corner.
func (c *chain) pass(at corner) {
	if c.first.source == none {
		c.first = at
	}
	c.last = at
}

// A grid gives access to an alignment's links in both source order and target order.
type grid struct {
	keys []key     // in target order
	perm perm.Perm // the result of [graph.permutation]
}

func (g grid) source(i int32) int32 { return g.keys[g.perm[i]-1].source() }
func (g grid) target(i int32) int32 { return g.keys[i].target() }

// clean reports whether all the links of each word lie on the same side of c.
func (g grid) clean(c corner) bool {
	n := int32(len(g.keys))
	return (c.source == 0 || c.source == n || g.source(c.source-1) != g.source(c.source)) &&
		(c.target == 0 || c.target == n || g.target(c.target-1) != g.target(c.target))
}

// spans returns the source and target words of the block between two opposite corners.
func (g grid) spans(from, to corner) (source, target Span) {
	lo, hi := min(from.target, to.target), max(from.target, to.target)
	return Span{g.source(from.source), g.source(to.source-1) + 1}, Span{g.target(lo), g.target(hi-1) + 1}
}

// phraseTree implements PhraseTree. The caller must have built a.graph from keys.
func (a *Analyzer) phraseTree(keys []key) *PhraseTree {
	t := &a.tree
	*t = PhraseTree{nodes: t.nodes[:0], children: t.children[:0], orphans: t.orphans[:0]}
	a.perm = a.graph.permutation(a.perm)
	g := grid{keys, a.perm}
	// The permutation is listed in source order, so that the tree branches to the left in that
	// order. As a result, what package perm calls source positions are positions in target order
	// here.
	blocks := a.factorizer.Factor(g.perm)
	a.chains = resize(a.chains, blocks.Len())
	var leaves int32 // the number of leaves so far, which is where the current block ends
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
			// The block that starts at middle is the right child, which has already been added.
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

// corners returns the corners at which a chain of the given direction enters and leaves the block
// n. The argument end is the position in source order at which the block ends.
func corners(n perm.Node, end, direction int32) (from, to corner) {
	lo, hi := n.Source()
	from, to = corner{end - int32(hi-lo+1), int32(lo - 1)}, corner{end, int32(hi)}
	if direction < 0 {
		from.target, to.target = to.target, from.target
	}
	return from, to
}
