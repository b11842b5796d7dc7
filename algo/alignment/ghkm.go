// Minimal GHKM rules (Galley, Hopkins, Knight and Marcu 2004).
//
// One side of the pair is a parse tree, and the other is a string. The closure of a tree node is
// the smallest span of the string that contains every word linked to the node's leaves. The node is
// a frontier node if no word in its closure is linked to a leaf outside the node. The frontier
// nodes form the derivation from which extract.go cuts the rules.
//
// The paper tests this condition with sets of words, but counting links is enough. Every link from
// the node's leaves ends inside the closure. So no other link ends there if and only if the closure
// receives exactly as many links as the leaves send. A repeated link adds to both counts. For
// example, suppose that the leaves of a node have two links, to words 1 and 3. If word 2 is
// unaligned, the closure 1-3 receives two links, and the node is a frontier node. If word 2 is
// linked to another leaf, the closure receives three, and the node is not.
//
// Invariant: during one pass over the flat tree, each open node stores the closure and the number
// of links of the leaves seen so far.
//
// Bound: prefix sums give the number of links into a closure in O(1) time. The total is O(n+m) for
// n symbols and m links, at any depth of tree.

package alignment

import (
	"iter"
	"math"

	"github.com/rulefold/rulefold/algo/scfg"
)

// TargetTreeRules yields the minimal GHKM rules of a source sentence and the parse tree of its
// translation. There is one rule for the root, and one for each other frontier node. A frontier
// node is a tree node that has links, and whose linked source words span a range with no links to
// the rest of the tree. A pair without links yields a single rule for the whole tree. Each
// nonterminal has the label of its tree node on both sides.
//
// The links number the words of the tree from 0. Iterating over the result panics unless target is
// a single tree that consists of Open, Word and Close symbols.
func (e *Extractor) TargetTreeRules(source []string, target scfg.Side, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.deriveGHKM(target, onTarget, source, links)
		e.yieldMinimal(yield)
	}
}

// SourceTreeRules is like [Extractor.TargetTreeRules], but the parse tree is on the source side.
// The links still run from source to target.
func (e *Extractor) SourceTreeRules(source scfg.Side, target []string, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.deriveGHKM(source, onSource, target, links)
		e.yieldMinimal(yield)
	}
}

// A closure summarizes the links from a set of leaves: the smallest span that contains their other
// ends, and their number.
type closure struct {
	span  Span // a span of the string side
	links int
}

// emptyClosure is the closure of no links. Extending it by d gives d.
var emptyClosure = closure{span: Span{math.MaxInt32, 0}}

func (c *closure) extend(d closure) {
	c.span = Span{min(c.span.Start, d.span.Start), max(c.span.End, d.span.End)}
	c.links += d.links
}

// An openConstituent is a tree node whose Close symbol has not been reached yet.
type openConstituent struct {
	closure
	start   int32 // the index of its Open symbol
	orphans int32 // the number of orphans when it opened; later orphans are its descendants
}

// A frontierFinder contains the state of the pass over a tree.
type frontierFinder struct {
	leaves      []closure
	linksBefore []int // linksBefore[i] counts the links to the first i words of the string
	open        []openConstituent
	orphans     []int32 // the frontier nodes that have no parent in the derivation yet
}

// countLinks fills in f.leaves and f.linksBefore. The argument words is the length of the string
// side. The tree may also be a plain sequence of words, as it is for Hiero rules.
func (f *frontierFinder) countLinks(tree scfg.Side, treeSide, words int, links []Link) {
	f.leaves = f.leaves[:0]
	for _, s := range tree {
		if s.Kind == scfg.Word {
			f.leaves = append(f.leaves, emptyClosure)
		}
	}
	f.linksBefore = filled(f.linksBefore, words+1, 0)
	for _, l := range links {
		leaf, word := l.Target, l.Source
		if treeSide == onSource {
			leaf, word = word, leaf
		}
		f.leaves[leaf].extend(closure{Span{word, word + 1}, 1})
		f.linksBefore[word+1]++
	}
	for i := range words {
		f.linksBefore[i+1] += f.linksBefore[i]
	}
}

func (f *frontierFinder) isFrontier(c closure) bool {
	return c.links > 0 && c.links == f.linksBefore[c.span.End]-f.linksBefore[c.span.Start]
}

func (e *Extractor) deriveGHKM(tree scfg.Side, treeSide int, words []string, links []Link) {
	if !isParseTree(tree) {
		panic("alignment: the side is not one tree of Open, Word and Close symbols")
	}
	stringSide := 1 - treeSide
	e.linker.begin(links)
	e.sides[treeSide].symbols = append(e.sides[treeSide].symbols[:0], tree...)
	e.sides[stringSide].setWords(words)
	e.nodes, e.children = e.nodes[:0], e.children[:0]

	f := &e.frontier
	f.countLinks(tree, treeSide, len(words), links)
	f.open, f.orphans = f.open[:0], f.orphans[:0]
	leaves := f.leaves
	for i, s := range tree {
		top := len(f.open) - 1
		switch s.Kind {
		case scfg.Open:
			f.open = append(f.open, openConstituent{emptyClosure, int32(i), int32(len(f.orphans))})
		case scfg.Word:
			f.open[top].extend(leaves[0])
			leaves = leaves[1:]
		case scfg.Close:
			node := f.open[top]
			f.open = f.open[:top]
			if top > 0 {
				f.open[top-1].extend(node.closure)
			}
			if top == 0 || f.isFrontier(node.closure) {
				var spans [2]Span
				spans[treeSide], spans[stringSide] = Span{node.start, int32(i + 1)}, node.span
				parent := e.addNode(tree[node.start].Text, spans, f.orphans[node.orphans:])
				f.orphans = append(f.orphans[:node.orphans], parent)
			}
		}
	}
	e.widenRoot()
}

// isParseTree reports whether s is a single tree whose leaves are all words.
func isParseTree(s scfg.Side) bool {
	depth := 0
	for i, symbol := range s {
		switch symbol.Kind {
		case scfg.Open:
			depth++
		case scfg.Close:
			depth--
		case scfg.Nonterminal:
			return false
		}
		if depth <= 0 {
			return s.IsTree() && i == len(s)-1
		}
	}
	return false
}
