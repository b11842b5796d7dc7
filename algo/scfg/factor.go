// Synchronous binarization of a rule with words: section 4.2 of Huang, Zhang, Gildea and Knight
// (2009), extended to simple nodes as in section 2 of Zhang and Gildea (2007).
//
// The rule's permutation tree gives the structure, and each inner node of the tree becomes a rule.
// What remains is to distribute the words. A run is a maximal sequence of words between
// nonterminals.
//
//   - Source words go to the leaves. A run joins the nonterminal on its left, or the first
//     nonterminal if the run begins the side. A leaf that receives words becomes a rule too.
//   - Target words go to the inner nodes, as low in the tree as possible, so that a decoder's
//     language model can score them early. A node takes every run that borders one of its children,
//     unless a lower node has already taken the run.
//
// For example,
//
//	ADJP -> RB:1 fuze PP:2 de NN:3, RB:1 responsible for the NN:3 PP:2
//
// has the tree [1,<3,2>], and becomes
//
//	V1 -> RB:1 fuze, RB:1
//	V2 -> PP:1 de, PP:1
//	V3 -> V2:1 NN:2, responsible for the NN:2 V2:1
//	ADJP -> V1:1 V3:2, V1:1 V3:2
//
// Invariant: each node's label derives exactly one span of the source and one span of the target.
// So substituting the virtual rules back in reproduces the original rule.
//
// Bound: every symbol is copied once, and the tree has fewer than two nodes for each nonterminal.
// The time is linear in the length of the rule.

package scfg

import "github.com/rulefold/rulefold/algo/perm"

// A Factorizer splits a rule into equivalent rules of the least possible rank. The zero value is
// ready to use. A Factorizer reuses its memory, so it stops allocating once its buffers have grown.
// It is not safe for concurrent use.
type Factorizer struct {
	factorizer perm.Factorizer
	perm       perm.Perm
	// source and target contain the index of each nonterminal in its side, with the sentinels -1 at
	// the start and len(side) at the end.
	source, target []int
	taken          []bool // taken[i] reports whether the run after target nonterminal i is used
	nodes          []node
	piece          Rule
}

// A node is a subtree of the permutation tree that has been given a label.
type node struct {
	label       string
	first, last int // the range of target nonterminals that it covers, counted from 1
}

// Factor splits r into virtual rules and a top rule, which keeps the left-hand side of r. It
// returns the top rule. If r is binarizable, all the new rules have rank 2 or less. A rule of rank
// 0 or 1 is returned unchanged. Both sides of r must be strings, not trees.
//
// Factor calls name once for each virtual rule, from the bottom of the tree up. The rule that name
// receives has no left-hand side yet, and name must return a label for it.
//
// A virtual rule is valid only until name returns, and the top rule only until the next call of
// Factor. Word symbols are copied unchanged, including their Index.
func (f *Factorizer) Factor(r *Rule, name func(virtual *Rule) string) *Rule {
	f.perm = r.AppendPermutation(f.perm[:0])
	rank := len(f.perm)
	if rank < 2 {
		return r
	}
	f.source, f.target = places(f.source[:0], r.Source), places(f.target[:0], r.Target)
	f.taken = append(f.taken[:0], make([]bool, rank+1)...)
	f.nodes = f.nodes[:0]

	tree, leaves := f.factorizer.Factor(f.perm), 0
	for i := range tree.Len() {
		var n node
		if children := tree.Node(i).Children(); len(children) == 0 {
			leaves++ // Leaves are visited in target order.
			position, _ := tree.Node(i).Source()
			n = node{f.leaf(r, position, leaves, name), leaves, leaves}
		} else {
			f.combine(r, tree.Node(i))
			if i == tree.Len()-1 {
				break
			}
			n = node{name(&f.piece), f.nodes[children[0]].first, f.nodes[children[len(children)-1]].last}
		}
		f.nodes = append(f.nodes, n)
	}
	f.piece.LHS = r.LHS
	return &f.piece
}

func places(dst []int, side Side) []int {
	dst = append(dst, -1)
	for i, s := range side {
		if s.Kind == Nonterminal {
			dst = append(dst, i)
		}
	}
	return append(dst, len(side))
}

// leaf returns the label of a leaf: the nonterminal that is at position in the source and at order
// in the target. If source words join the nonterminal, leaf makes a virtual rule for them and
// returns that rule's label.
func (f *Factorizer) leaf(r *Rule, position, order int, name func(*Rule) string) string {
	start, at := f.source[position], f.source[position]
	if position == 1 {
		start = 0
	}
	span := r.Source[start:f.source[position+1]]
	if len(span) == 1 {
		return span[0].Text
	}
	p := &f.piece
	p.LHS, p.Source, p.Target = "", append(p.Source[:0], span...), append(p.Target[:0], r.Target[f.target[order]])
	p.Source[at-start].Index, p.Target[0].Index = 1, 1
	return name(p)
}

// combine builds the rule of the inner node n in f.piece.
func (f *Factorizer) combine(r *Rule, n perm.Node) {
	children, p := n.Children(), &f.piece
	f.perm = n.AppendPattern(f.perm[:0])
	p.LHS, p.Source, p.Target = "", append(p.Source[:0], make(Side, len(children))...), p.Target[:0]
	f.take(r, f.nodes[children[0]].first-1)
	for i, child := range children {
		s := Symbol{Kind: Nonterminal, Index: f.perm[i], Text: f.nodes[child].label}
		p.Source[s.Index-1], p.Target = s, append(p.Target, s)
		f.take(r, f.nodes[child].last)
	}
}

// take appends a run of target words to f.piece, unless a lower node has already taken it.
func (f *Factorizer) take(r *Rule, run int) {
	if !f.taken[run] {
		f.taken[run] = true
		f.piece.Target = append(f.piece.Target, r.Target[f.target[run]+1:f.target[run+1]]...)
	}
}
