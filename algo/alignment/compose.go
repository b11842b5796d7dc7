// Composed GHKM rules (Galley et al. 2006).
//
// A composed rule corresponds to a connected part of the minimal derivation. It is cut from the
// part's top node, and its holes are the nodes directly below the part. So a part grows by one
// minimal rule when one of its holes is filled, that is, replaced by the hole's own children. For
// example, filling the hole NP turns the first of these rules into the second:
//
//	VP -> NP:1 wo VB:2, VP(VB:2 NP:1)
//	VP -> NN:1 wo VB:2, VP(VB:2 NP(DT(some) NN:1))
//
// Invariant: once a hole has been filled, the holes before it are never filled. So each part is
// built in only one way, by filling its nodes in preorder.
//
// Bound: every step of the recursion produces a rule, so the time is linear in the total length of
// the rules.

package alignment

import (
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// ComposedTargetTreeRules returns every rule that can be composed of at most maxComposed of the
// minimal rules that [Extractor.TargetTreeRules] yields. Composing two rules substitutes one for a
// nonterminal of the other. The minimal rules are included, in their usual order. Each is followed
// by the larger rules that have it at their top.
//
// The sequence can be iterated any number of times, until the next call of a method of e. The error
// wraps [ErrTooManyRules] if the pair exceeds [MaxRules] or [MaxRuleBytes].
func (e *Extractor) ComposedTargetTreeRules(source []string, target scfg.Side, links []Link, maxComposed int) (iter.Seq[*scfg.Rule], error) {
	e.deriveGHKM(target, onTarget, source, links)
	return e.withinLimits(e.connectedParts(maxComposed))
}

// ComposedSourceTreeRules is like [Extractor.ComposedTargetTreeRules], but the parse tree is on the
// source side.
func (e *Extractor) ComposedSourceTreeRules(source scfg.Side, target []string, links []Link, maxComposed int) (iter.Seq[*scfg.Rule], error) {
	e.deriveGHKM(source, onSource, target, links)
	return e.withinLimits(e.connectedParts(maxComposed))
}

// connectedParts returns the outlines of all the connected parts of the derivation that have at
// most maxNodes nodes.
func (e *Extractor) connectedParts(maxNodes int) outlines {
	return func(yield func(int32, []int32) bool) {
		for top := range e.topDown {
			e.holes = append(e.holes[:0], e.childrenOf(top)...)
			if maxNodes < 1 || !e.growPart(top, 0, maxNodes-1, yield) {
				return
			}
		}
	}
}

// growPart yields the part with the given top node and the holes e.holes. It then yields every part
// that results from filling up to room more holes, without filling any of the first kept holes. It
// reports false if yield asked to stop.
func (e *Extractor) growPart(top int32, kept, room int, yield func(int32, []int32) bool) bool {
	if !yield(top, e.holes) {
		return false
	}
	for i := kept; i < len(e.holes) && room > 0; i++ {
		node := e.holes[i]
		children := e.childrenOf(node)
		e.holes = slices.Replace(e.holes, i, i+1, children...)
		if !e.growPart(top, i, room-1, yield) {
			return false
		}
		e.holes = slices.Replace(e.holes, i, i+len(children), node)
	}
	return true
}
