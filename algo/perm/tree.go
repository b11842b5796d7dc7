package perm

import (
	"slices"
	"strconv"
)

// A Tree is a permutation tree (Zhang and Gildea 2007, section 3). Its leaves
// are the numbers of a permutation, and each other node is a block, made by
// arranging its children according to a pattern.
//
// Nodes are numbered in postorder, with children in target order, so a loop
// from 0 to Len()-1 meets each node after its children and ends at the root.
// No method changes a Tree. The zero Tree is that of rank 0.
type Tree struct {
	nodes     []node
	children  []int32 // those of node 0, then those of node 1, and so on
	branching int

	// The source positions v and v+1 fall in different children of exactly
	// one node. If that node is simple, follower[v] says which of its children
	// starts at v+1. This chains the children in source order, which gives a
	// pattern without sorting.
	follower []int32
}

type node struct {
	span
	end int32 // of its children in Tree.children
}

// A span is the source positions from lo to hi, inclusive.
type span struct{ lo, hi int32 }

// union returns the least span that covers s and t.
func (s span) union(t span) span {
	return span{min(s.lo, t.lo), max(s.hi, t.hi)}
}

func (s span) width() int32 { return s.hi - s.lo + 1 }

// Len returns the number of nodes, leaves included. It is 0 for rank 0.
func (t *Tree) Len() int { return len(t.nodes) }

// Node returns node i. It panics unless 0 <= i < t.Len().
func (t *Tree) Node(i int) Node {
	n := Node{tree: t, node: t.nodes[i]}
	if i > 0 {
		n.start = t.nodes[i-1].end
	}
	return n
}

// BranchingFactor returns the greatest number of children of any node, or the
// rank if that is 0 or 1. It is the least rank to which a rule can be factored.
func (t *Tree) BranchingFactor() int { return t.branching }

// String writes a straight node as [a,b], an inverted one as <a,b>, a simple
// one as (2,4,1,3){a,b,c,d} and a leaf as its source position. The tree of
// rank 0 is "()". It takes time linear in the text, however deep the tree.
func (t *Tree) String() string {
	if t.Len() == 0 {
		return "()"
	}
	// What is still to be written, last first: a node's number, or a
	// punctuation mark negated.
	todo := []int32{int32(t.Len() - 1)}
	var text []byte
	var pattern Perm
	for len(todo) > 0 {
		next := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if next < 0 {
			text = append(text, byte(-next))
			continue
		}
		n := t.Node(int(next))
		switch pattern = n.AppendPattern(pattern[:0]); {
		case len(pattern) == 0:
			text = strconv.AppendInt(text, int64(n.lo), 10)
		case len(pattern) > 2:
			text, todo = append(pattern.appendText(text), '{'), append(todo, -'}')
		case pattern[0] == 1:
			text, todo = append(text, '['), append(todo, -']')
		default:
			text, todo = append(text, '<'), append(todo, -'>')
		}
		for i, child := range slices.Backward(n.Children()) {
			todo = append(todo, child)
			if i > 0 {
				todo = append(todo, -',')
			}
		}
	}
	return string(text)
}

// A Node is one node of a [Tree], and is valid as long as the Tree is.
type Node struct {
	tree *Tree
	node
	start int32 // of its children in Tree.children
}

// Children returns the numbers of n's children, in target order. A leaf has
// none. The slice belongs to the tree and must not be modified.
func (n Node) Children() []int32 {
	return n.tree.children[n.start:n.end:n.end]
}

// Source returns the first and last source position that n covers, counting
// from 1. They are equal for a leaf.
func (n Node) Source() (lo, hi int) { return int(n.lo), int(n.hi) }

// AppendPattern appends to dst the permutation by which n arranges its
// children: (1,2), (2,1) or a simple one. For a leaf it appends nothing.
// It takes time linear in the number of children.
func (n Node) AppendPattern(dst Perm) Perm {
	children, nodes := n.Children(), n.tree.nodes
	if len(children) == 0 {
		return dst
	}
	var i int32
	for nodes[children[i]].lo != n.lo {
		i++
	}
	if len(children) == 2 {
		return append(dst, 1+i, 2-i)
	}
	dst = slices.Grow(dst, len(children))[:len(dst)+len(children)]
	pattern := dst[len(dst)-len(children):]
	for position := int32(1); ; position++ {
		pattern[i] = position
		hi := nodes[children[i]].hi
		if hi == n.hi {
			return dst
		}
		i = n.tree.follower[hi]
	}
}
