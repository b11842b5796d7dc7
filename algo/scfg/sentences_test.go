package scfg_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
)

// derives reports whether side matches exactly the words, by trying every length for each
// nonterminal.
func derives(side scfg.Side, words []string) bool {
	if len(side) == 0 || len(words) == 0 {
		return len(side) == len(words)
	}
	if side[0].Kind == scfg.Word {
		return side[0].Text == words[0] && derives(side[1:], words[1:])
	}
	for n := range words {
		if derives(side[1:], words[n+1:]) {
			return true
		}
	}
	return false
}

func TestSentenceIndexAgreesWithTryingEverySpan(t *testing.T) {
	random := rand.New(rand.NewPCG(2009, 1))
	draw := func(most int, from ...string) (tokens []string) {
		for range random.IntN(most + 1) {
			tokens = append(tokens, from[random.IntN(len(from))])
		}
		return tokens
	}
	outcomes := map[bool]int{}
	for range 300 {
		var index scfg.SentenceIndex
		var spans [][]string
		for range random.IntN(4) {
			words := draw(7, "a", "b", "c")
			index.Add(words)
			for end := range len(words) + 1 {
				for start := range end + 1 {
					spans = append(spans, words[start:end])
				}
			}
		}
		for range 50 {
			source := rule("X", strings.Join(draw(6, "a", "a", "b", "c", "X:1", "X:1"), " "), "").Source
			want := slices.ContainsFunc(spans, func(span []string) bool { return derives(source, span) })
			if outcomes[want]++; index.Fits(source) != want {
				t.Fatalf("Fits(%v) = %v for the spans %q", source, !want, spans)
			}
		}
	}
	if min(outcomes[true], outcomes[false]) < 1000 {
		t.Errorf("the cases are one-sided: %v", outcomes)
	}
}

func TestSentenceIndexFoldsWordsAndIgnoresInnerNodes(t *testing.T) {
	index := scfg.SentenceIndex{Fold: strings.ToLower}
	index.Add([]string{"Green", "tea"})
	tree := scfg.Side{{Kind: scfg.Open, Text: "NP"}, {Kind: scfg.Open, Text: "JJ"}, {Text: "green"}, {Kind: scfg.Close}, {Text: "TEA"}, {Kind: scfg.Close}}
	if !index.Fits(tree) {
		t.Errorf("%v does not fit", tree)
	}
}
