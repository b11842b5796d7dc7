// Minimal GHKM rules (Galley, Hopkins, Knight and Marcu 2004).
//
// The closure of a tree node is the least span of the string that holds every
// word linked to its leaves. The node is on the frontier if no word there is
// linked to any other leaf, and the frontier nodes are the derivation.
//
// The paper tests that with sets of words. Counting is enough: every link from
// the node's leaves ends in its closure, so no other link does exactly when the
// two have equally many. A repeated link adds to both counts.
//
// One pass over the flat tree keeps, for each open node, the closure and the
// count of the leaves seen so far, and prefix sums give the count of a closure
// in O(1). That is O(n+m) for n symbols and m links, at any depth.

package alignment

import (
	"iter"
	"math"

	"github.com/rulefold/rulefold/algo/scfg"
)

// TargetTreeRules yields the minimal GHKM rules of a source sentence and the
// tree of its translation: one for each frontier node that has a link. A pair
// without links gives one rule for the whole tree. A nonterminal has its node's
// label on both sides.
//
// The target must be one tree of Open, Word and Close symbols, or the loop
// panics. Links count its words from 0.
func (e *Extractor) TargetTreeRules(source []string, target scfg.Side, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.deriveGHKM(target, onTarget, source, links)
		e.yieldMinimal(yield)
	}
}

// SourceTreeRules is [Extractor.TargetTreeRules] for a tree on the source side.
// Links still run from source to target.
func (e *Extractor) SourceTreeRules(source scfg.Side, target []string, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.deriveGHKM(source, onSource, target, links)
		e.yieldMinimal(yield)
	}
}

// A closure sums up the links from some leaves of the tree.
type closure struct {
	span  Span // of the string
	links int
}

// emptyClosure is the identity of extend.
var emptyClosure = closure{span: Span{math.MaxInt32, 0}}

func (c *closure) extend(d closure) {
	c.span = Span{min(c.span.Start, d.span.Start), max(c.span.End, d.span.End)}
	c.links += d.links
}

// An openConstituent is a tree node whose Close is still to come.
type openConstituent struct {
	closure
	start   int32 // the place of its Open
	orphans int32 // how many there were then; any later ones are under it
}

// A frontierFinder holds the state of the pass over a tree.
type frontierFinder struct {
	leaves      []closure
	linksBefore []int // for each place in the string, the links that end before it
	open        []openConstituent
	orphans     []int32 // frontier nodes with no frontier node above them yet
}

// countLinks fills in leaves and linksBefore. The tree may be bare words.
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

// isParseTree reports whether s is one tree with only words as its leaves.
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
