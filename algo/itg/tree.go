package itg

import (
	"iter"
	"math"
	"strconv"
)

// A Tree is a derivation of a sentence pair. The zero value represents the absence of a tree.
type Tree struct{ prefix []treeNode }

// A treeNode is one node of a Tree, which stores its nodes in preorder. A leaf has the positions of
// its words. An inner node has None for both positions.
type treeNode struct {
	source, target int
	inverted       bool
}

func (t *Tree) addRule(r *Rule) { t.prefix = append(t.prefix, treeNode{None, None, r.Inverted}) }
func (t *Tree) addLeaf(l *Leaf) { t.prefix = append(t.prefix, treeNode{l.Source, l.Target, false}) }

// LogWeight returns the natural logarithm of the tree's weight under a grammar with one
// nonterminal, given the weights of its two syntactic rules and of each leaf. It returns -Inf for
// the zero Tree.
func (t Tree) LogWeight(straight, inverted float64, leaf func(source, target int) float64) (sum float64) {
	if t.prefix == nil {
		return logZero
	}
	for _, n := range t.prefix {
		switch {
		case n.inverted:
			sum += math.Log(inverted)
		case n.source == None && n.target == None:
			sum += math.Log(straight)
		default:
			sum += math.Log(leaf(n.source, n.target))
		}
	}
	return sum
}

// Links yields the word links of the tree, in source order. A link is the source and target
// position of a leaf that has a word on both sides.
func (t Tree) Links() iter.Seq2[int, int] {
	return func(yield func(source, target int) bool) {
		for _, n := range t.prefix {
			if n.source != None && n.target != None && !yield(n.source, n.target) {
				return
			}
		}
	}
}

// String formats the tree, for example as [<0-1,1-0>,2-]. A straight node is [a,b], and an inverted
// node is <a,b>. The leaf i-j links source word i to target word j, the leaf i- is an unlinked
// source word, and the leaf -j is an unlinked target word.
func (t Tree) String() string {
	var text, pending []byte // pending is a stack of the commas and brackets still to be written
	for _, n := range t.prefix {
		switch {
		case n.inverted:
			text, pending = append(text, '<'), append(pending, '>', ',')
			continue
		case n.source == None && n.target == None:
			text, pending = append(text, '['), append(pending, ']', ',')
			continue
		}
		text = appendPosition(append(appendPosition(text, n.source), '-'), n.target)
		for last := byte(0); len(pending) > 0 && last != ','; pending = pending[:len(pending)-1] {
			last = pending[len(pending)-1]
			text = append(text, last)
		}
	}
	return string(text)
}

func appendPosition(text []byte, position int) []byte {
	if position == None {
		return text
	}
	return strconv.AppendInt(text, int64(position), 10)
}
