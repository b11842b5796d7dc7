package alignment

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
)

// hieroByDefinition finds the Hiero rules by brute force. In every tight phrase pair, it tries
// every set of smaller tight phrase pairs as the holes.
func hieroByDefinition(sides [2]scfg.Side, links []Link, limits HieroLimits) (rules []string) {
	length := func(s Span) int { return int(s.End - s.Start) }
	within := func(a, b Span) bool { return b.Start <= a.Start && a.End <= b.End }
	tight := definedTightPairs(int32(len(sides[onSource])), links)
	for _, pair := range tight {
		if max(length(pair.spans[onSource]), length(pair.spans[onTarget])) > limits.MaxPhrase {
			continue
		}
		var choose func(holes, rest []definedNode)
		choose = func(holes, rest []definedNode) {
			symbols := length(pair.spans[onSource])
			for _, h := range holes {
				symbols -= length(h.spans[onSource]) - 1
			}
			staysLinked := func(l Link) bool {
				word := Span{l.Source, l.Source + 1}
				return within(word, pair.spans[onSource]) && !slices.ContainsFunc(holes, func(h definedNode) bool { return within(word, h.spans[onSource]) })
			}
			if symbols <= limits.MaxSymbols && slices.ContainsFunc(links, staysLinked) {
				rules = append(rules, cutByDefinition(sides, pair, holes))
			}
			for i, h := range rest {
				touches := func(g definedNode) bool {
					return g.spans[onSource].Start <= h.spans[onSource].End && h.spans[onSource].Start <= g.spans[onSource].End
				}
				inside := h != pair && within(h.spans[onSource], pair.spans[onSource]) && within(h.spans[onTarget], pair.spans[onTarget])
				if inside && len(holes) < limits.MaxRank && !slices.ContainsFunc(holes, touches) {
					choose(append(slices.Clip(holes), h), rest[i+1:])
				}
			}
		}
		choose(nil, tight)
	}
	return rules
}

func checkHieroRules(t rapid.TB, e *Extractor, sources, targets int, links []Link, limits HieroLimits) {
	source, sourceSide := numberedSentence("f", sources)
	target, targetSide := numberedSentence("e", targets)
	rules, err := e.HieroRules(source, target, links, limits)
	checkSameRules(t, rules, err, hieroByDefinition([2]scfg.Side{sourceSide, targetSide}, links, limits), links)
}

var unlimited = HieroLimits{math.MaxInt, math.MaxInt, math.MaxInt}

func TestHieroRulesOfAllSmallPairs(t *testing.T) {
	var e Extractor
	for sources := range 6 {
		for targets := 0; targets <= 5 && sources*targets <= 16; targets++ {
			for links := range everyLinkSet(sources, targets) {
				checkHieroRules(t, &e, sources, targets, links, unlimited)
				checkHieroRules(t, &e, sources, targets, links, HieroLimits{MaxPhrase: 3, MaxRank: 1, MaxSymbols: 2})
			}
		}
	}
}

func TestHieroRulesOfRandomPairs(t *testing.T) {
	var e Extractor
	rapid.Check(t, func(t *rapid.T) {
		sources, targets := rapid.IntRange(1, 16).Draw(t, "sources"), rapid.IntRange(1, 16).Draw(t, "targets")
		checkHieroRules(t, &e, sources, targets, drawLinksToExtract(t, sources, targets), HieroLimits{
			MaxPhrase:  12 - rapid.IntRange(0, 12).Draw(t, "shorter"),
			MaxRank:    4 - rapid.IntRange(0, 4).Draw(t, "lower"),
			MaxSymbols: 9 - rapid.IntRange(0, 9).Draw(t, "fewer"),
		})
	})
}

// This test uses one-to-one links, because only they produce rules with many holes.
func TestHieroRulesOfHighRank(t *testing.T) {
	var e Extractor
	rapid.Check(t, func(t *rapid.T) {
		var links []Link
		for source, target := range rapid.Permutation([]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}).Draw(t, "targets") {
			links = append(links, Link{Source: int32(source), Target: target})
		}
		checkHieroRules(t, &e, len(links), len(links), links, unlimited)
	})
}
