// Minimal synchronous rules (Zhang, Gildea and Chiang 2008).
//
// The phrase tree is a derivation as it stands: its nodes are tight phrase
// pairs, and siblings share no word. It has fewer nodes than twice the links,
// and is copied in O(n).

package alignment

import (
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// phraseLabel is the one label of a grammar without syntax, as in Hiero.
const phraseLabel = "X"

// PhraseRules yields one minimal synchronous rule for each node of the pair's
// [PhraseTree]. Every label is X. A pair without links gives one lexical rule.
// The loop panics if a link has an index of [MaxWords] or more.
func (e *Extractor) PhraseRules(source, target []string, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.derivePhrases(source, target, links)
		e.yieldMinimal(yield)
	}
}

func (e *Extractor) derivePhrases(source, target []string, links []Link) {
	e.sides[onSource].setWords(source)
	e.sides[onTarget].setWords(target)
	e.nodes, e.children = e.nodes[:0], e.children[:0]
	tree := e.analyzer.PhraseTree(links)
	for i := range tree.Len() {
		phrase := tree.Node(i)
		e.addNode(phraseLabel, [2]Span{phrase.Source, phrase.Target}, phrase.Children)
	}
	if len(e.nodes) == 0 {
		e.addNode(phraseLabel, [2]Span{}, nil)
	}
	e.widenRoot()
}
