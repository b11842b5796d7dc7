package alignment

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
)

// definedTightPairs returns the tight phrase pairs, with the largest first.
func definedTightPairs(sources int32, links []Link) (tight []definedNode) {
	for lo := range sources {
		for hi := sources; hi > lo; hi-- {
			var from, to []int32
			for _, l := range links {
				if lo <= l.Source && l.Source < hi {
					from, to = append(from, l.Source), append(to, l.Target)
				}
			}
			if !slices.Contains(from, lo) || !slices.Contains(from, hi-1) {
				continue
			}
			target := Span{slices.Min(to), slices.Max(to) + 1}
			leaves := func(l Link) bool {
				return target.Start <= l.Target && l.Target < target.End && (l.Source < lo || l.Source >= hi)
			}
			if !slices.ContainsFunc(links, leaves) {
				tight = append(tight, definedNode{"X", [2]Span{{lo, hi}, target}})
			}
		}
	}
	return tight
}

// definedPhraseNodes returns the tight phrase pairs that no other pair overlaps from the left.
func definedPhraseNodes(sources int32, links []Link) []definedNode {
	tight := definedTightPairs(sources, links)
	if len(tight) == 0 {
		return []definedNode{{label: "X"}}
	}
	return slices.DeleteFunc(slices.Clone(tight), func(n definedNode) bool {
		return slices.ContainsFunc(tight, func(m definedNode) bool {
			left, right := m.spans[onSource], n.spans[onSource]
			return left.Start < right.Start && right.Start < left.End && left.End < right.End
		})
	})
}

func checkPhraseRules(t rapid.TB, e *Extractor, sources, targets int, links []Link) {
	source, sourceSide := numberedSentence("f", sources)
	target, targetSide := numberedSentence("e", targets)
	sides := [2]scfg.Side{sourceSide, targetSide}
	want := rulesByDefinition(sides, definedPhraseNodes(int32(sources), links), onSource)
	checkExtracted(t, e.PhraseRules(source, target, links), want, sides, links)
}

func TestPhraseRulesOfAllSmallPairs(t *testing.T) {
	var e Extractor
	for sources := range 5 {
		for targets := range 5 {
			for links := range everyLinkSet(sources, targets) {
				checkPhraseRules(t, &e, sources, targets, links)
			}
		}
	}
}

func TestPhraseRulesOfRandomPairs(t *testing.T) {
	var e Extractor
	rapid.Check(t, func(t *rapid.T) {
		sources, targets := rapid.IntRange(1, 25).Draw(t, "sources"), rapid.IntRange(1, 25).Draw(t, "targets")
		checkPhraseRules(t, &e, sources, targets, drawLinksToExtract(t, sources, targets))
	})
}

func TestPhraseRulesMakeNoRuleForAnUnalignedEdge(t *testing.T) {
	var e Extractor
	sides := [2]scfg.Side{{{Text: "a"}}, {{Text: "x"}, {Text: "y"}}}
	for _, links := range [][]Link{{{Target: 0}}, {{Target: 1}}, nil} {
		checkExtracted(t, e.PhraseRules([]string{"a"}, []string{"x", "y"}, links), []string{"X -> a, x y"}, sides, links)
	}
}

func TestPhraseRulesOfTheLongestPair(t *testing.T) {
	c := pairwiseSwapped(MaxWords)
	rules := 0
	for range new(Extractor).PhraseRules(c.words, c.words, c.links) {
		rules++
	}
	if want := 2*MaxWords - 1; rules != want {
		t.Errorf("%d rules, want the %d of a binary tree", rules, want)
	}
}
