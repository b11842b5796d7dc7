package itg

import (
	"iter"
	"strconv"
)

// A Tree is a derivation of a pair. The zero value is no tree.
type Tree struct{ prefix []treeNode }

// A treeNode is a leaf's two positions, or else has None for both.
type treeNode struct {
	source, target int
	inverted       bool
}

func (t *Tree) addRule(r *Rule) { t.prefix = append(t.prefix, treeNode{None, None, r.Inverted}) }
func (t *Tree) addLeaf(l *Leaf) { t.prefix = append(t.prefix, treeNode{l.Source, l.Target, false}) }

// Links yields the source and target positions of the leaves that have both, in the
// order of the source.
func (t Tree) Links() iter.Seq2[int, int] {
	return func(yield func(source, target int) bool) {
		for _, n := range t.prefix {
			if n.source != None && n.target != None && !yield(n.source, n.target) {
				return
			}
		}
	}
}

// String returns the tree with [a,b] for a straight node and <a,b> for an inverted one.
// A leaf is i-j, i- or -j.
func (t Tree) String() string {
	var text, pending []byte // what is to follow each subtree that is still to come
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
