package loaders

import (
	"fmt"
	"regexp"
	"strings"
)

// galleySymbol matches a label or a quoted word. The extractor escapes nothing, so the pattern
// allows any Penn Treebank label, and quotes inside a word.
var galleySymbol = regexp.MustCompile(`^(?:"[^\s]+?"+(?:[^\s)"][^\s]*?"+)*|[^\s()"][^\s()]*)`)

// loadGalley checks for the output format of Galley's GHKM extractor, as defined by its README.txt
// and ghkm/Rule.java. The extractor has no loader, so a line that it could not have written is
// reported as [Aborts].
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
		// The scores are the rule's probability given its root, and given its tree.
		// ghkm/RelativeFrequencyFeatureExtractor.java can add a third.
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
