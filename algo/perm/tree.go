package perm

import (
	"slices"
	"strconv"
)

// A Tree is a permutation tree (Zhang and Gildea 2007, section 3). Its leaves are the numbers of a
// permutation. Every other node is a block, and arranges its children according to a pattern.
//
// Nodes are numbered in postorder, with children in target order. So a loop from 0 to Len()-1
// visits each node after its children, and ends at the root. No method modifies a Tree. The zero
// value is the tree of the empty permutation.
type Tree struct {
	nodes     []node
	children  []int32 // the children of node 0, then the children of node 1, and so on
	branching int

	// follower links the children of each simple node in source order, so that AppendPattern needs
	// no sort. The source positions v and v+1 fall in different children of exactly one node. If
	// that node is simple, follower[v] is the index of its child that starts at v+1.
	follower []int32
}

type node struct {
	span
	end int32 // end of the node's children in Tree.children
}

// A span is the range of source positions from lo to hi, inclusive.
type span struct{ lo, hi int32 }

// union returns the smallest span that covers both s and t.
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

// BranchingFactor returns the greatest number of children of any node. That is the least rank to
// which the rule can be factored. For rank 0 or 1, it returns the rank.
func (t *Tree) BranchingFactor() int { return t.branching }

// String formats the tree. A straight node is [a,b], an inverted node is <a,b>, a simple node is
// (2,4,1,3){a,b,c,d}, and a leaf is its source position. The empty tree is "()". String takes time
// linear in the length of the result, however deep the tree is.
func (t *Tree) String() string {
	if t.Len() == 0 {
		return "()"
	}
	// todo is a stack of what remains to be written. An entry is either a node's number or a
	// negated punctuation character.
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

// A Node is one node of a [Tree]. It is valid for as long as the Tree is.
type Node struct {
	tree *Tree
	node
	start int32 // start of the node's children in Tree.children
}

// Children returns the numbers of n's children, in target order. A leaf has
// none. The slice belongs to the tree and must not be modified.
func (n Node) Children() []int32 {
	return n.tree.children[n.start:n.end:n.end]
}

// Source returns the first and last source position that n covers, counting
// from 1. They are equal for a leaf.
func (n Node) Source() (lo, hi int) { return int(n.lo), int(n.hi) }

// AppendPattern appends the pattern of n to dst and returns the extended slice. The pattern is the
// permutation by which n arranges its children: (1,2), (2,1) or a simple permutation. A leaf has an
// empty pattern. AppendPattern takes time linear in the number of children.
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
