// Extraction of productions from a tree whose constituents may have gaps.
//
// The extractor visits the words from left to right. The phrases above the current word are called
// open. For each new word, it climbs towards the root until it reaches a phrase that is already
// open. Every phrase that it passes on the way begins a new span at this word, and each new span
// adds one variable to the production of the phrase's parent.
//
// For example, take "wake him up", in which VP covers "wake" and "up", and S covers VP and "him".
// The word "wake" opens S and VP, "him" closes VP, and "up" opens VP again. So VP has two spans,
// and the production of S is <x1.1 x2.1 x1.2>.
//
// Invariant: after each word, the open phrases are exactly the ancestors of that word.
//
// Bound: the time is linear in the number of spans in the tree, which is the size of the output.

package lcfrs

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// A Tree is the parse of one sentence in a treebank. Each node points to its parent, so the words
// of a phrase need not be contiguous.
type Tree struct {
	// Words must be in sentence order. Phrases may be in any order.
	Words   []Word
	Phrases []Phrase
}

// NoParent is the value of Parent in a root node.
const NoParent = -1

// A Word is a leaf of a [Tree]: a word and its part-of-speech tag.
type Word struct {
	Text, Tag string
	Parent    int32 // an index into Tree.Phrases, or NoParent
}

// A Phrase is an inner node of a [Tree]. Its Parent is an index into Tree.Phrases, or [NoParent].
type Phrase struct {
	Label  string
	Parent int32
}

// MaxSpans is the limit on the total number of spans of all the nodes in one tree. A real tree has
// about two spans for each word, but in a deep tree with many gaps the number can be quadratic in
// the length of the sentence.
const MaxSpans = 1 << 22

// An Extractor extracts productions from trees. The zero value is ready to use. An Extractor reuses
// its memory, so it stops allocating once its buffers have grown. It is not safe for concurrent
// use.
type Extractor struct {
	nodes []node
	path  []int32 // the open phrases, from the top down
	climb []int32
}

type node struct {
	Production
	spans int32
	child int32 // the node's 1-based number among its parent's children
	state uint8
}

// The states of a node. A node is climbed between climbFrom and beginSpan, which lets climbFrom
// detect a cycle.
const (
	closed = iota
	climbed
	open
)

// Extract returns a sequence that yields, for each phrase of t in order, the phrase's index and its
// production. The children of a production are ordered by their first words, and a child that is a
// word is labelled with its tag. The productions are valid until the next call of Extract.
//
// A tree may have several roots. Extract returns an error if the parents form a cycle, if a parent
// index is out of range, if a phrase covers no words, or if the tree exceeds [MaxSpans].
func (e *Extractor) Extract(t *Tree) (iter.Seq2[int, *Production], error) {
	e.nodes, e.path = slices.Grow(e.nodes[:0], len(t.Phrases))[:len(t.Phrases)], e.path[:0]
	for i, phrase := range t.Phrases {
		n := &e.nodes[i]
		*n = node{Production: Production{phrase.Label, n.RHS[:0], n.Symbols[:0]}}
	}
	spans := 0
	for _, word := range t.Words {
		top, err := e.climbFrom(t, word.Parent)
		if spans += 1 + len(e.climb); err != nil {
			return nil, err
		} else if spans > MaxSpans {
			return nil, fmt.Errorf("its constituents have more spans than the limit of %d", MaxSpans)
		}
		for ; len(e.path) > 0 && e.path[len(e.path)-1] != top; e.path = e.path[:len(e.path)-1] {
			e.nodes[e.path[len(e.path)-1]].state = closed
		}
		for _, i := range slices.Backward(e.climb) {
			e.beginSpan(i, top)
			top = i
		}
		if top != NoParent {
			parent := &e.nodes[top]
			parent.RHS = append(parent.RHS, word.Tag)
			parent.Symbols = append(parent.Symbols, Symbol{Child: int32(len(parent.RHS)), Component: 1})
		}
	}
	for i := range e.nodes {
		if e.nodes[i].spans == 0 {
			return nil, fmt.Errorf("the phrase %.40q has no words", t.Phrases[i].Label)
		}
	}
	return e.all, nil
}

func (e *Extractor) all(yield func(int, *Production) bool) {
	for i := range e.nodes {
		if !yield(i, &e.nodes[i].Production) {
			return
		}
	}
}

// climbFrom climbs from phrase i towards the root, and stores the phrases that it passes in
// e.climb. It stops at the first open phrase and returns it, or returns NoParent if none is open.
func (e *Extractor) climbFrom(t *Tree, i int32) (top int32, err error) {
	for e.climb = e.climb[:0]; i != NoParent; i = t.Phrases[i].Parent {
		switch {
		case i < 0 || int(i) >= len(e.nodes):
			return 0, errors.New("a node's parent is not in the tree")
		case e.nodes[i].state == open:
			return i, nil
		case e.nodes[i].state == climbed:
			return 0, fmt.Errorf("it has a cycle: the phrase %.40q is its own ancestor", t.Phrases[i].Label)
		}
		e.nodes[i].state, e.climb = climbed, append(e.climb, i)
	}
	return NoParent, nil
}

func (e *Extractor) beginSpan(i, above int32) {
	n := &e.nodes[i]
	n.state, e.path = open, append(e.path, i)
	if n.spans++; n.spans > 1 {
		n.Symbols = append(n.Symbols, Separator)
	}
	if above == NoParent {
		return
	}
	parent := &e.nodes[above]
	if n.spans == 1 {
		parent.RHS = append(parent.RHS, n.LHS)
		n.child = int32(len(parent.RHS))
	}
	parent.Symbols = append(parent.Symbols, Symbol{Child: n.child, Component: n.spans})
}
