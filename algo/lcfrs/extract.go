// The productions of a tree whose constituents may have gaps.
//
// The words are taken from left to right, and the nodes above the current one are
// open. On the way up from the next word, each node before the first open one
// begins a new span, and that is a variable in its parent's production. So the
// time is that of writing the productions down: the number of spans in the tree.

package lcfrs

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// A Tree is one sentence of a treebank.
type Tree struct {
	// Words are in the order of the sentence, and Phrases in any order.
	Words   []Word
	Phrases []Phrase
}

// NoParent is the parent of a root.
const NoParent = -1

// A Word is a leaf, with its part of speech.
type Word struct {
	Text, Tag string
	Parent    int32 // an index of Phrases
}

// A Phrase is an inner node.
type Phrase struct {
	Label  string
	Parent int32
}

// MaxSpans is the most spans that the nodes of one tree may have together. Real
// trees have about two for each word, but a deep and tangled one can have as
// many as the square of its length.
const MaxSpans = 1 << 22

// An Extractor reads productions off trees. Its zero value is ready to use, and
// once warm it does not allocate.
type Extractor struct {
	nodes []node
	path  []int32 // the open phrases, from the top down
	climb []int32
}

type node struct {
	Production
	spans int32
	child int32 // its number among its parent's children
	state uint8
}

// The states of a node.
const (
	closed = iota
	climbed
	open
)

// Extract returns a production for each phrase, in the tree's order, with the
// children in order of their first words. They are valid until the next call.
//
// It is an error if the parents do not form a tree or several, or if a phrase
// has no words.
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

// climbFrom lists the phrases from i up that are not open, and returns the first that is.
func (e *Extractor) climbFrom(t *Tree, i int32) (top int32, err error) {
	for e.climb = e.climb[:0]; i != NoParent; i = t.Phrases[i].Parent {
		switch {
		case i < 0 || int(i) >= len(e.nodes):
			return 0, errors.New("a node's parent is not in the tree")
		case e.nodes[i].state == open:
			return i, nil
		case e.nodes[i].state == climbed:
			return 0, fmt.Errorf("it has a cycle, through %.40q", t.Phrases[i].Label)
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
