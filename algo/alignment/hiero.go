// Hiero rules (Chiang 2007).
//
// A Hiero rule is a tight phrase pair in which smaller tight phrase pairs may be replaced by
// nonterminals. As in extract.go, the replaced pairs are called holes. For example, the pair "ocha
// wo nomu" and "drink some tea", with the hole "nomu" and "drink", gives
//
//	X -> ocha wo X:1, X:1 some tea
//
// If the source span of one phrase pair is inside the source span of another, the same is true of
// their target spans. If their source spans are disjoint, so are their target spans. So the search
// can choose rules by looking only at the source side.
//
// From each word at which a phrase pair starts, the search builds a source side from left to right.
// At each step it appends either the next word, or a hole that starts at that word. Whenever the
// side ends where a phrase pair with the same start ends, it has found a rule.
//
// Invariant: phrase pairs with the same start share one search, so no source side is built twice.
//
// Bound: a step takes constant time, and most steps produce a rule. However, some alignments lead
// the search a long way without producing any, so the number of steps has a limit of its own.

package alignment

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// HieroLimits restricts the rules that [Extractor.HieroRules] produces. Chiang (2007) uses a
// MaxPhrase of 10, a MaxRank of 2 and a MaxSymbols of 5. The fields have no defaults, so set all
// three.
type HieroLimits struct {
	// MaxPhrase is the maximum number of words on each side of the phrase pair from which a rule is
	// made.
	MaxPhrase int
	// MaxRank is the maximum number of nonterminals in a rule.
	MaxRank int
	// MaxSymbols is the maximum number of words and nonterminals on the source side of a rule.
	MaxSymbols int
}

// maxHieroSteps limits the search for one pair's rules to less than a second. A real pair takes two
// or three steps for each rule, so it would reach MaxRules long before this limit.
const maxHieroSteps = 10 * MaxRules

// HieroRules returns the Hiero rules of a sentence pair that are within limits. A rule is a tight
// phrase pair in which zero or more smaller tight phrase pairs are replaced by nonterminals. No two
// nonterminals may be adjacent on the source side, and the source side must keep at least one
// aligned word. Every nonterminal is labelled X.
//
// The rules are ordered by the start of their source span. A pair without links has no rules. The
// sequence can be iterated any number of times, until the next call of a method of e.
//
// The error wraps [ErrTooManyRules] if the pair exceeds [MaxRules] or [MaxRuleBytes], or if the
// search would take more than 10 times MaxRules steps.
func (e *Extractor) HieroRules(source, target []string, links []Link, limits HieroLimits) (iter.Seq[*scfg.Rule], error) {
	e.linker.begin(links)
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
	return nil, fmt.Errorf("%w: the search for them exceeds the limit of %d steps", ErrTooManyRules, maxHieroSteps)
}

// A hieroSearch contains the state of the search. During the search, Extractor.nodes contains the
// tight phrase pairs, sorted by their source spans.
type hieroSearch struct {
	HieroLimits
	firstFrom []int32 // firstFrom[i] is the first node that starts at or after source word i
	// endingAfter[n] is the node that begins at start and has n source words, or none. The last
	// entry is the longest such node.
	endingAfter []int32
	start       int32
	steps       int
}

// findPhrasePairs adds a node for each tight phrase pair within MaxPhrase. It reports false if it
// exceeds maxHieroSteps.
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

// stepsForNode is the number of steps that are charged for the memory of a node. It keeps the nodes
// of one pair under 100 MB.
const stepsForNode = 25

// hieroOutlines yields the outline of every rule. It stops early if it exceeds maxHieroSteps.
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

// A laid is a prefix of a rule's source side. Its holes are e.holes[:rank].
type laid struct {
	end           int32 // the index of the first word after the prefix
	symbols, rank int
	linked        bool // whether the prefix keeps a word that has a link
	endsInHole    bool
}

// laySource yields every rule whose source side begins with the prefix s. It reports false if the
// search must stop.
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
