// Rules from a derivation (Galley et al. 2004; Zhang, Gildea and Chiang 2008).
//
// Both papers pick nested pairs of spans that no link leaves, and make a rule
// of each pair: its two spans, with a nonterminal in place of each pair directly
// inside. They differ only in the pairs picked. So this file cuts rules out of
// any such derivation, and ghkm.go and extractphrase.go each build one.
//
// On either side, the spans of a node's children are disjoint, not empty, and
// within its own. Cutting a rule steps over them, so each symbol is copied into
// one rule and each node becomes one nonterminal: O(n) in all for n symbols.

package alignment

import (
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// An Extractor finds the minimal rules of aligned sentence pairs. The zero
// value is ready to use. It serves one loop at a time, and keeps its memory, so
// that it allocates nothing once it has seen a pair as large.
//
// Its methods have these things in common. Links must be in range; they may come
// in any order and repeat, and Possible is ignored. An unaligned word goes to
// the highest rule that can take it. Rules come top down, each followed by the
// rules under its first source nonterminal, then those under its second, and so
// on. A Rule is valid until the next is yielded. Time is linear in the size of
// the pair and the number of its links.
type Extractor struct {
	sides    [2]sentenceSide  // by onSource and onTarget
	nodes    []derivationNode // children before parents, the root last
	children []int32          // of all nodes, each one's together
	agenda   []int32          // nodes whose rules are to come, the next one last
	rule     scfg.Rule

	analyzer Analyzer
	frontier frontierFinder
}

// Indices of the two sides.
const (
	onSource = iota
	onTarget
)

// A derivationNode is the place where one rule applies.
type derivationNode struct {
	label    string
	spans    [2]Span // of each side's symbols
	children Span    // of Extractor.children
	index    int32   // of its nonterminal in its parent's rule
}

// A sentenceSide is the sentence, or its tree, in one language.
type sentenceSide struct {
	symbols scfg.Side
	// childAt[i] is the child of the current node that starts at symbol i, or
	// none. Between rules it is none throughout.
	childAt []int32
}

func (s *sentenceSide) setWords(words []string) {
	s.symbols = s.symbols[:0]
	for _, word := range words {
		s.symbols = append(s.symbols, scfg.Symbol{Kind: scfg.Word, Text: word})
	}
}

// addNode adds a node above the given ones, and returns its number.
func (e *Extractor) addNode(label string, spans [2]Span, children []int32) int32 {
	first := int32(len(e.children))
	e.children = append(e.children, children...)
	e.nodes = append(e.nodes, derivationNode{
		label:    label,
		spans:    spans,
		children: Span{first, int32(len(e.children))},
	})
	return int32(len(e.nodes) - 1)
}

// yieldRules yields the rule of each node.
func (e *Extractor) yieldRules(yield func(*scfg.Rule) bool) {
	root := int32(len(e.nodes) - 1)
	for i := range e.sides {
		s := &e.sides[i]
		n := len(s.symbols)
		s.childAt = filled(s.childAt, n, none)
		// Spans are tight, which leaves an unaligned word to the highest node
		// around it. Only the root can take those at the edges.
		e.nodes[root].spans[i] = Span{0, int32(n)}
	}
	e.agenda = append(e.agenda[:0], root)
	for len(e.agenda) > 0 {
		last := len(e.agenda) - 1
		node := &e.nodes[e.agenda[last]]
		e.agenda = e.agenda[:last]

		e.rule.LHS = node.label
		e.rule.Source = e.cutSide(e.rule.Source[:0], node, onSource)
		e.rule.Target = e.cutSide(e.rule.Target[:0], node, onTarget)
		slices.Reverse(e.agenda[last:])
		if !yield(&e.rule) {
			return
		}
	}
}

// cutSide appends one side of the node's rule to dst. The source has to come
// first: it numbers the children, and puts them on the agenda in that order.
func (e *Extractor) cutSide(dst scfg.Side, node *derivationNode, side int) scfg.Side {
	s := &e.sides[side]
	for _, c := range e.children[node.children.Start:node.children.End] {
		s.childAt[e.nodes[c].spans[side].Start] = c
	}
	var rank int32
	for i := node.spans[side].Start; i < node.spans[side].End; {
		c := s.childAt[i]
		if c == none {
			dst = append(dst, s.symbols[i])
			i++
			continue
		}
		s.childAt[i] = none
		child := &e.nodes[c]
		if side == onSource {
			rank++
			child.index = rank
			e.agenda = append(e.agenda, c)
		}
		dst = append(dst, scfg.Symbol{Kind: scfg.Nonterminal, Index: child.index, Text: child.label})
		i = child.spans[side].End
	}
	return dst
}
