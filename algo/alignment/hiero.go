// Hiero rules (Chiang 2007).
//
// A rule is a tight phrase pair with smaller ones for holes. A phrase pair whose
// source is inside another's is inside it on the target side too, and those that
// are apart on the source side are apart on both. So rules can be chosen by looking
// at the source alone.
//
// From each word where a phrase pair starts, the search lays down source symbols
// from left to right: the next word, or a hole that starts there. Whenever what it
// has laid ends where a phrase pair from that word ends, that is a rule. Phrase
// pairs with one start so share their work, and no source is laid twice.
//
// A step takes constant time, and most make a rule. Some alignments lead the
// search a long way without one, so its steps have a limit of their own.

package alignment

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// HieroLimits say which rules [Extractor.HieroRules] makes. Chiang's are 10, 2 and 5.
type HieroLimits struct {
	// MaxPhrase is the most words, on either side, of the phrase pair that a rule
	// is made from.
	MaxPhrase int
	// MaxRank is the most nonterminals of a rule.
	MaxRank int
	// MaxSymbols is the most words and nonterminals on a rule's source side.
	MaxSymbols int
}

// maxHieroSteps bounds the search for one pair's rules at under a second. Real pairs
// take two or three steps for each rule, and so reach MaxRules long before.
const maxHieroSteps = 10 * MaxRules

// HieroRules returns every tight phrase pair, with every choice of smaller ones
// replaced by nonterminals, within the limits. No two nonterminals touch on the
// source side, and the source keeps a word that has a link. Every label is X. A
// pair without links has no rules. Rules come in the order of their first source word.
//
// The sequence can be used any number of times, until the next call of a method.
// The error is [ErrTooManyRules], for a pair past [MaxRules] or [MaxRuleBytes], or
// one whose search would take ten steps for each of MaxRules.
func (e *Extractor) HieroRules(source, target []string, links []Link, limits HieroLimits) (iter.Seq[*scfg.Rule], error) {
	e.sides[onSource].setWords(source)
	e.sides[onTarget].setWords(target)
	e.frontier.countLinks(e.sides[onSource].symbols, onSource, len(target), links)
	h := &e.hiero
	h.HieroLimits, h.steps = limits, 0
	if e.findPhrasePairs() {
		if rules, err := e.withinLimits(e.hieroOutlines); h.steps <= maxHieroSteps {
			return rules, err
		}
	}
	return nil, fmt.Errorf("%w: the search for them is past the limit of %d steps", ErrTooManyRules, maxHieroSteps)
}

// A hieroSearch holds the state of the search. Its nodes are the tight phrase pairs,
// in the order of their source spans.
type hieroSearch struct {
	HieroLimits
	firstFrom []int32 // the first node that starts at each source word, or after it
	// endingAfter[n] is the node of n source words from the current start, or none.
	// The last is the longest node.
	endingAfter []int32
	start       int32
	steps       int
}

// findPhrasePairs makes the nodes, and reports whether it could within the limits.
func (e *Extractor) findPhrasePairs() bool {
	h, words := &e.hiero, e.frontier.leaves
	e.nodes, e.children, h.firstFrom = e.nodes[:0], e.children[:0], h.firstFrom[:0]
	for start := range words {
		h.firstFrom = append(h.firstFrom, int32(len(e.nodes)))
		if words[start].links == 0 {
			continue
		}
		c := emptyClosure
		for n, word := range words[start:] {
			if c.extend(word); n >= h.MaxPhrase || int(c.span.End-c.span.Start) > h.MaxPhrase {
				break
			}
			if h.steps++; word.links > 0 && e.frontier.isFrontier(c) {
				e.addNode(phraseLabel, [2]Span{{int32(start), int32(start + n + 1)}, c.span}, nil)
				h.steps += stepsForNode
			}
		}
		if h.steps > maxHieroSteps {
			return false
		}
	}
	h.firstFrom = append(h.firstFrom, int32(len(e.nodes)))
	return true
}

// stepsForNode is what a node is charged for its memory. It keeps the nodes under 100 MB.
const stepsForNode = 25

// hieroOutlines yields the outline of every rule, or of those before the limit on steps.
func (e *Extractor) hieroOutlines(yield func(int32, []int32) bool) {
	h := &e.hiero
	h.steps = 0
	for h.start = 0; int(h.start)+1 < len(h.firstFrom); h.start++ {
		h.endingAfter = append(h.endingAfter[:0], none)
		for node := h.firstFrom[h.start]; node < h.firstFrom[h.start+1]; node++ {
			for len(h.endingAfter) < int(e.nodes[node].spans[onSource].End-h.start) {
				h.endingAfter = append(h.endingAfter, none)
			}
			h.endingAfter = append(h.endingAfter, node)
		}
		e.holes = e.holes[:0]
		if !e.laySource(laid{end: h.start}, yield) {
			return
		}
	}
}

// A laid is the beginning of a rule's source side. Its holes are the Extractor's first.
type laid struct {
	end           int32 // the word after it
	symbols, rank int
	linked        bool // whether one of its words is
	endsInHole    bool
}

// laySource yields every rule whose source begins with s. It reports whether to go on.
func (e *Extractor) laySource(s laid, yield func(int32, []int32) bool) bool {
	h := &e.hiero
	if h.steps++; h.steps > maxHieroSteps {
		return false
	}
	if node := h.endingAfter[s.end-h.start]; node != none && s.linked && !yield(node, e.holes[:s.rank]) {
		return false
	}
	farthest := h.start + int32(len(h.endingAfter)-1)
	if s.end == farthest || s.symbols >= h.MaxSymbols {
		return true
	}
	withWord := laid{end: s.end + 1, symbols: s.symbols + 1, rank: s.rank, linked: s.linked || e.frontier.leaves[s.end].links > 0}
	if !e.laySource(withWord, yield) {
		return false
	}
	if s.endsInHole || s.rank >= h.MaxRank {
		return true
	}
	for hole := h.firstFrom[s.end]; hole < h.firstFrom[s.end+1]; hole++ {
		withHole := laid{end: e.nodes[hole].spans[onSource].End, symbols: s.symbols + 1, rank: s.rank + 1, linked: s.linked, endsInHole: true}
		if withHole.end > farthest {
			break
		}
		e.holes = append(e.holes[:s.rank], hole)
		if !e.laySource(withHole, yield) {
			return false
		}
	}
	return true
}
