// Minimal synchronous rules without parse trees (Zhang, Gildea and Chiang 2008).
//
// The phrase tree is already a derivation in the sense of extract.go: its nodes are tight phrase
// pairs, and siblings share no word. It has fewer than two nodes for each link, so copying it takes
// linear time.

package alignment

import (
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// phraseLabel is the only nonterminal label in a grammar without syntax, as in Hiero.
const phraseLabel = "X"

// PhraseRules yields one minimal synchronous rule for each node of the [PhraseTree] of a sentence
// pair. Every nonterminal is labelled X. A pair without links yields a single rule that contains
// all its words.
//
// Iterating over the result panics if a link has an index of [MaxWords] or more.
func (e *Extractor) PhraseRules(source, target []string, links []Link) iter.Seq[*scfg.Rule] {
	return func(yield func(*scfg.Rule) bool) {
		e.derivePhrases(source, target, links)
		e.yieldMinimal(yield)
	}
}

func (e *Extractor) derivePhrases(source, target []string, links []Link) {
	e.linker.begin(links)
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
