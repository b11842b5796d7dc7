// Extraction of rules from a derivation (Galley et al. 2004; Zhang, Gildea and Chiang 2008).
//
// Both papers choose a set of nested span pairs that no link leaves. We call that set a derivation,
// and each span pair a node. The minimal rule of a node consists of its two spans, with a
// nonterminal in place of each child node. For example, take "ocha wo nomu" and "drink some tea",
// with the links ocha-tea and nomu-drink. The whole pair is a node whose children are the two
// linked word pairs, so its rule is
//
//	X -> X:1 wo X:2, X:2 some X:1
//
// The papers differ only in how they choose the nodes. So ghkm.go and extractphrase.go each build a
// derivation, and this file cuts the rules out of it. The larger rules of compose.go and hiero.go
// are cut in the same way. In general, a rule is a node with holes: other nodes inside it, which
// are replaced by nonterminals.
//
// Invariant: on each side, the spans of a rule's holes are disjoint, non-empty, and inside the span
// of the rule's node.
//
// Bound: cutting a rule skips over its holes, so it takes time linear in the length of the rule.
// Each symbol belongs to exactly one minimal rule, so all the minimal rules of a pair with n
// symbols take O(n) time.

package alignment

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// An Extractor extracts synchronous rules from word-aligned sentence pairs.
//
// These points apply to all its methods:
//
//   - Every link must refer to words that exist. Links may come in any order and may repeat.
//     [Link.Possible] is ignored.
//   - An unaligned word goes into the highest rule in the derivation that can contain it.
//   - A yielded rule is valid only until the next rule is yielded. Copy it, including its two
//     sides, to keep it.
//
// Minimal rules are yielded from the top down. Each rule is followed by the rules under its first
// source nonterminal, then by the rules under its second, and so on. Apart from sorting each rule's
// nonterminals, the time is linear in the size of the pair and the number of links.
//
// The zero value is ready to use. An Extractor reuses its memory, and does not allocate for a pair
// that is no larger than one it has already seen. It supports only one iteration at a time, and is
// not safe for concurrent use.
type Extractor struct {
	sides    [2]sentenceSide  // indexed by onSource and onTarget
	nodes    []derivationNode // children before parents, the root last
	children []int32          // the children of all nodes, grouped by parent, in source order
	agenda   []int32          // a stack of the nodes whose rules are still to be yielded
	holes    []int32          // the holes of the current composed or Hiero rule
	// rule is the rule that was cut last, from cutNode with cutHoles.
	rule     scfg.Rule
	cutNode  int32
	cutHoles []int32

	analyzer Analyzer
	frontier frontierFinder
	hiero    hieroSearch
	linker   linker
}

// Indices of the two sides.
const (
	onSource = iota
	onTarget
)

// A derivationNode is a pair of spans from which a rule can be cut.
type derivationNode struct {
	label    string
	spans    [2]Span // the node's range of each side's symbols
	children Span    // the node's range of Extractor.children
	index    int32   // the Index of its nonterminal, if it is a hole of the current rule
}

// A sentenceSide is one side of the pair: either a sentence or its parse tree.
type sentenceSide struct {
	symbols scfg.Side
	// holeAt[i] is the hole of the current rule that starts at symbol i, or none. Between two
	// rules, every entry is none.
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

// addNode adds a node with the given children, and returns its number.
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

// widenRoot completes a derivation by extending the root to the whole of both sides. The spans of
// the nodes are tight, so an unaligned word falls into the rule of the smallest node that has
// aligned words on both sides of it. Unaligned words at either end of a sentence have no such node,
// so the root must take them.
func (e *Extractor) widenRoot() {
	for i := range e.sides {
		e.nodes[len(e.nodes)-1].spans[i] = Span{0, int32(len(e.sides[i].symbols))}
	}
}

// topDown yields the nodes of the derivation in preorder, with children in source order.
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

// prepareCuts must be called once for each pair, before the first call of cut.
func (e *Extractor) prepareCuts() {
	for i := range e.sides {
		s := &e.sides[i]
		s.holeAt = filled(s.holeAt, len(s.symbols), none)
	}
}

// cut returns the rule of node with the given holes, which must be in source order.
func (e *Extractor) cut(node int32, holes []int32) *scfg.Rule {
	for i, h := range holes {
		hole := &e.nodes[h]
		hole.index = int32(i + 1)
		e.sides[onSource].holeAt[hole.spans[onSource].Start] = h
		e.sides[onTarget].holeAt[hole.spans[onTarget].Start] = h
	}
	n := &e.nodes[node]
	e.rule.LHS, e.cutNode, e.cutHoles = n.label, node, holes
	e.rule.Source = e.cutSide(e.rule.Source[:0], n.spans[onSource], onSource)
	e.rule.Target = e.cutSide(e.rule.Target[:0], n.spans[onTarget], onTarget)
	return &e.rule
}

// cutSide appends the symbols in a span of one side to dst, replacing each hole with a nonterminal.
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
