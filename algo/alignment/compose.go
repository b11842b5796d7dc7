// Composed GHKM rules (Galley et al. 2006).
//
// A composed rule is a connected part of the minimal derivation. It is cut from
// the part's top node, and its holes are the nodes directly below the part. So a
// part grows by one minimal rule when a hole gives way to its own children.
//
// Invariant: the holes before the one last filled stay holes. A part is then built
// in one way only, by filling its nodes in preorder, and every step of the
// recursion makes a rule. The time is linear in the length of all the rules.

package alignment

import (
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// ComposedTargetTreeRules returns every rule that is composed of at most
// maxComposed of the pair's [Extractor.TargetTreeRules]. Each minimal rule comes
// in its usual place, followed by the larger rules that have it at their top.
//
// The sequence can be used any number of times, until the next call of a method.
// The error is [ErrTooManyRules], for a pair past [MaxRules] or [MaxRuleBytes].
func (e *Extractor) ComposedTargetTreeRules(source []string, target scfg.Side, links []Link, maxComposed int) (iter.Seq[*scfg.Rule], error) {
	e.deriveGHKM(target, onTarget, source, links)
	return e.withinLimits(e.connectedParts(maxComposed))
}

// ComposedSourceTreeRules is [Extractor.ComposedTargetTreeRules] for a tree on the
// source side.
func (e *Extractor) ComposedSourceTreeRules(source scfg.Side, target []string, links []Link, maxComposed int) (iter.Seq[*scfg.Rule], error) {
	e.deriveGHKM(source, onSource, target, links)
	return e.withinLimits(e.connectedParts(maxComposed))
}

// connectedParts outlines those of the derivation that have at most so many nodes.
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

// growPart yields the part that has the Extractor's holes, and all that come of adding
// up to room nodes to it while the first few holes are kept. It reports whether to go on.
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
