package alignment_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
)

// randomBrackets returns a random tree over the words.
func randomBrackets(random *rand.Rand, words []string) scfg.Side {
	tree := scfg.Side{{Kind: scfg.Open, Text: "N"}}
	if len(words) == 1 {
		tree = append(tree, scfg.Symbol{Text: words[0]})
	} else {
		cut := 1 + random.IntN(len(words)-1)
		tree = slices.Concat(tree, randomBrackets(random, words[:cut]), randomBrackets(random, words[cut:]))
	}
	return append(tree, scfg.Symbol{Kind: scfg.Close})
}

// Every word of these pairs is different, so a rule's links follow from its words.
func TestARuleHasTheLinksBetweenItsWords(t *testing.T) {
	random := rand.New(rand.NewPCG(2003, 4))
	sentence := func(prefix string) (words []string) {
		for i := range 1 + random.IntN(7) {
			words = append(words, fmt.Sprint(prefix, i))
		}
		return words
	}
	var e alignment.Extractor
	checked := 0
	for range 300 {
		source, target, linked := sentence("s"), sentence("t"), map[[2]string]bool{}
		var links []alignment.Link
		for range random.IntN(8) {
			i, j := random.IntN(len(source)), random.IntN(len(target))
			links, linked[[2]string{source[i], target[j]}] = append(links, alignment.Link{Source: int32(i), Target: int32(j), Possible: i == j}), true
		}
		check := func(rules iter.Seq[*scfg.Rule], err error) {
			if err != nil {
				t.Fatal(err)
			}
			for r := range rules {
				var want []alignment.Link
				for i, s := range r.Source.AppendLeaves(nil) {
					for j, u := range r.Target.AppendLeaves(nil) {
						if linked[[2]string{s.Text, u.Text}] {
							want = append(want, alignment.Link{Source: int32(i), Target: int32(j)})
						}
					}
				}
				if checked += len(want); !slices.Equal(e.AppendLinks(nil), want) {
					t.Fatalf("%v has the links %v, want %v, from %v", r, e.AppendLinks(nil), want, links)
				}
			}
		}
		check(e.PhraseRules(source, target, links), nil)
		check(e.HieroRules(source, target, links, alignment.HieroLimits{MaxPhrase: 6, MaxRank: 2, MaxSymbols: 5}))
		check(e.ComposedTargetTreeRules(source, randomBrackets(random, target), links, 3))
		check(e.ComposedSourceTreeRules(randomBrackets(random, source), target, links, 3))
	}
	if checked < 5000 {
		t.Errorf("only %d links were checked", checked)
	}
}
