package loaders

import (
	"fmt"
	"regexp"
	"strings"
)

// galleySymbol allows what the extractor does not escape: any label of a Penn tree, and a
// quote inside a word.
var galleySymbol = regexp.MustCompile(`^(?:"[^\s]+?"+(?:[^\s)"][^\s]*?"+)*|[^\s()"][^\s()]*)`)

// loadGalley demands what the extractor's README.txt and ghkm/Rule.java would write. There is
// no loader, so a line that the extractor could not have written counts as aborting.
func loadGalley(t *table) {
	for t.next() {
		r, tree, rest, ok := t.xrsRule(galleySymbol, "|||")
		if !ok {
			continue
		}
		n := 0
		for _, leaf := range tree.leaves() {
			if leaf.text[0] != '"' {
				t.fault(!strings.HasPrefix(leaf.text, fmt.Sprintf("x%d:", n)), Aborts, "%s is out of order", leaf.text)
				n++
			}
		}
		// Given the root, and given the tree. ghkm/RelativeFrequencyFeatureExtractor.java can add a third.
		scores := split(rest, spaces)
		t.fault(len(scores) < 2, Aborts, "fewer than two scores")
		for _, token := range scores {
			p := t.parseNumber(token, 64, Aborts)
			t.fault(p < 0 || p > 1, Misreads, "%s is taken for a probability", token)
			r.Scores = append(r.Scores, Score{Value: p})
		}
		t.add(r)
	}
}
