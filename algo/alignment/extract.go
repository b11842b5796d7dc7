// Rules from a derivation (Galley et al. 2004; Zhang, Gildea and Chiang 2008).
//
// Both papers pick nested pairs of spans that no link leaves, and make a rule
// of each pair: its two spans, with a nonterminal in place of each pair directly
// inside. They differ only in the pairs picked. So this file cuts rules out of
// any such derivation, and ghkm.go and extractphrase.go each build one. A larger
// rule, as in compose.go and hiero.go, is cut in the same way: it is a node with
// holes, which are other nodes inside it.
//
// On either side, the spans of a rule's holes are disjoint, not empty, and within
// its node's. Cutting a rule steps over them, so it takes time linear in the
// rule's length. Minimal rules have each symbol once: O(n) in all for n symbols.

package alignment

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// An Extractor finds the rules of aligned sentence pairs. The zero
// value is ready to use. It serves one loop at a time, and keeps its memory, so
// that it allocates nothing once it has seen a pair as large.
//
// Its methods have these things in common. Links must be in range; they may come
// in any order and repeat, and Possible is ignored. An unaligned word goes to
// the highest rule that can take it. A Rule is valid until the next is yielded.
//
// Minimal rules come top down, each followed by the rules under its first source
// nonterminal, then those under its second, and so on. Apart from sorting each
// rule's nonterminals, they take time linear in the size of the pair and the
// number of its links.
type Extractor struct {
	sides    [2]sentenceSide  // by onSource and onTarget
	nodes    []derivationNode // children before parents, the root last
	children []int32          // of all nodes, each one's together and in source order
	agenda   []int32          // nodes whose rules are to come, the next one last
	holes    []int32          // of the current composed or Hiero rule
	rule     scfg.Rule

	analyzer Analyzer
	frontier frontierFinder
	hiero    hieroSearch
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
	index    int32   // of its nonterminal in the current rule
}

// A sentenceSide is the sentence, or its tree, in one language.
type sentenceSide struct {
	symbols scfg.Side
	// holeAt[i] is the hole of the current rule that starts at symbol i, or
	// none. Between rules it is none throughout.
	holeAt []int32
	// bytesBefore[i] is the size of the first i symbols; see [MaxRuleBytes].
	bytesBefore []int64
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
	slices.SortFunc(e.children[first:], func(a, b int32) int {
		return cmp.Compare(e.nodes[a].spans[onSource].Start, e.nodes[b].spans[onSource].Start)
	})
	e.nodes = append(e.nodes, derivationNode{
		label:    label,
		spans:    spans,
		children: Span{first, int32(len(e.children))},
	})
	return int32(len(e.nodes) - 1)
}

func (e *Extractor) childrenOf(node int32) []int32 {
	span := e.nodes[node].children
	return e.children[span.Start:span.End]
}

// widenRoot completes a derivation. Spans are tight, which leaves an unaligned
// word to the highest node around it. Only the root can take those at the edges.
func (e *Extractor) widenRoot() {
	for i := range e.sides {
		e.nodes[len(e.nodes)-1].spans[i] = Span{0, int32(len(e.sides[i].symbols))}
	}
}

// topDown yields the nodes of the derivation, in the order of their minimal rules.
func (e *Extractor) topDown(yield func(node int32) bool) {
	e.agenda = append(e.agenda[:0], int32(len(e.nodes)-1))
	for len(e.agenda) > 0 {
		last := len(e.agenda) - 1
		node := e.agenda[last]
		e.agenda = append(e.agenda[:last], e.childrenOf(node)...)
		slices.Reverse(e.agenda[last:])
		if !yield(node) {
			return
		}
	}
}

// yieldMinimal yields the rule of each node of the derivation.
func (e *Extractor) yieldMinimal(yield func(*scfg.Rule) bool) {
	e.prepareCuts()
	for node := range e.topDown {
		if !yield(e.cut(node, e.childrenOf(node))) {
			return
		}
	}
}

// prepareCuts has to be called before the first cut of a pair.
func (e *Extractor) prepareCuts() {
	for i := range e.sides {
		s := &e.sides[i]
		s.holeAt = filled(s.holeAt, len(s.symbols), none)
	}
}

// cut returns the rule of a node with the given holes, which are in source order.
func (e *Extractor) cut(node int32, holes []int32) *scfg.Rule {
	for i, h := range holes {
		hole := &e.nodes[h]
		hole.index = int32(i + 1)
		e.sides[onSource].holeAt[hole.spans[onSource].Start] = h
		e.sides[onTarget].holeAt[hole.spans[onTarget].Start] = h
	}
	n := &e.nodes[node]
	e.rule.LHS = n.label
	e.rule.Source = e.cutSide(e.rule.Source[:0], n.spans[onSource], onSource)
	e.rule.Target = e.cutSide(e.rule.Target[:0], n.spans[onTarget], onTarget)
	return &e.rule
}

// cutSide appends a span of one side to dst, with a nonterminal for each hole.
func (e *Extractor) cutSide(dst scfg.Side, span Span, side int) scfg.Side {
	s := &e.sides[side]
	for i := span.Start; i < span.End; {
		h := s.holeAt[i]
		if h == none {
			dst = append(dst, s.symbols[i])
			i++
			continue
		}
		s.holeAt[i] = none
		hole := &e.nodes[h]
		dst = append(dst, scfg.Symbol{Kind: scfg.Nonterminal, Index: hole.index, Text: hole.label})
		i = hole.spans[side].End
	}
	return dst
}
