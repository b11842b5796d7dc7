// Synchronous binarization of a rule with words, after Huang, Zhang, Gildea and
// Knight (2009), section 4.2, extended to every node of the permutation tree as
// in Zhang and Gildea (2007), section 2.
//
// The permutation tree is the skeleton, and each of its nodes becomes a rule.
// Source words go to the leaves: each run to the nonterminal on its left, and
// the first to the one on its right. Target words go to the inner nodes, as low
// as they can, so that a decoder's language model sees them early: a node takes
// every run that borders one of its children and has not been taken.
//
// The invariant is that a node's label derives exactly a span of the source and
// a span of the target, which is why putting each virtual rule back in its
// place gives the original. Every symbol is copied once, and the tree has fewer
// than two nodes for each nonterminal, so the time is linear in the rule.

package scfg

import "github.com/rulefold/rulefold/algo/perm"

// A Factorizer splits rules into equivalent ones of the least possible rank. Its
// zero value is ready to use, and once warm it does not allocate.
type Factorizer struct {
	factorizer perm.Factorizer
	perm       perm.Perm
	// source and target have the place of each nonterminal in its side, between
	// the places just outside the side.
	source, target []int
	taken          []bool // by the number of target nonterminals before the run
	nodes          []node
	piece          Rule
}

// A node is a subtree that has been given its label.
type node struct {
	label       string
	first, last int // of the target's nonterminals, from 1
}

// Factor splits r, whose sides must be strings, and returns the top rule, which
// has r's left-hand side. The result is binary if r is binarizable.
//
// It calls name with each virtual rule, from the bottom up, to learn its
// left-hand side. A rule is valid until name returns, and the result until the
// next call. Words are copied whole, Index included. A rule of rank 0 or 1 is
// returned as it is.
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
			leaves++ // They come in target order.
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

// leaf returns the label for a nonterminal together with its source words.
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

// combine makes f.piece the rule of an inner node.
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

// take gives f.piece a run of target words, unless a lower node has it.
func (f *Factorizer) take(r *Rule, run int) {
	if !f.taken[run] {
		f.taken[run] = true
		f.piece.Target = append(f.piece.Target, r.Target[f.target[run]+1:f.target[run+1]]...)
	}
}
