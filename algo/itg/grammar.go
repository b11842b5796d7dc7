// Package itg parses sentence pairs with a stochastic inversion transduction grammar (ITG), and so
// aligns their words.
//
// An ITG (Wu 1997) is a synchronous grammar with two kinds of rule. A syntactic rule has two
// nonterminals, which are either in the same order in both languages (straight) or in opposite
// orders (inverted). A lexical rule produces a source word, a target word, or one of each. The
// lexical rules with two words in the best tree of a sentence pair are its word links.
//
// The package does not deal with vocabulary. A [Grammar] contains only the syntactic rules. For
// each sentence pair, the caller builds a [Pair] that lists every lexical rule that applies, as a
// [Leaf] with word positions and a weight. A [Parser] then finds the best [Tree] and the total
// weight of all trees, or the expected rule counts that training needs. If another model has
// already scored the possible links, [Select] finds the best of them that an ITG can derive.
//
// # Search spaces
//
// Wu's parsing algorithm misses some trees that contain unlinked words. By default, a Parser uses
// the enlarged search space of Gascó, Sánchez and Benedí (2010), which contains every tree. Set
// [Parser.Original] to use Wu's.
//
// In either space, an exact search takes O(n⁶) time on sentences of n words. For long sentences,
// the Parser switches to a pruned beam search, which takes O(n³) time.
package itg

import (
	"errors"
	"fmt"
	"math"
)

// A Grammar contains the syntactic rules of an ITG.
type Grammar struct {
	// Nonterminals is the number of nonterminals. They are numbered from 0.
	Nonterminals int
	Rules        []Rule
	// Starts lists the nonterminals that may be the root of a tree. None may be listed twice.
	Starts []int
}

// A Rule is a syntactic rule. A straight rule, LHS → [Left Right], has Left before Right in both
// languages. An inverted rule, LHS → <Left Right>, has Left before Right in the source, and Right
// before Left in the target.
type Rule struct {
	LHS, Left, Right int
	Inverted         bool
	// Weight is usually a probability. It must be finite and not negative.
	Weight float64
}

// inTarget returns the two children in the order of the target.
func (r *Rule) inTarget() (first, second int) {
	if r.Inverted {
		return r.Right, r.Left
	}
	return r.Left, r.Right
}

// None is the position of the missing word in a [Leaf] that has a word on only one side.
const None = -1

// A Leaf is one possible use of a lexical rule: LHS produces the source word at position Source and
// the target word at position Target, both counted from 0. One of the positions may be [None],
// which leaves the other word unlinked. Weight must be finite and not negative.
type Leaf struct {
	LHS            int
	Source, Target int
	Weight         float64
}

// A Span is the range of words from Start up to, but not including, End.
type Span struct{ Start, End int }

// A Sentence describes one side of a pair.
type Sentence struct {
	// Len is the number of words.
	Len int
	// Brackets optionally lists the phrases of a monolingual parse tree. The parser builds no node
	// that crosses a bracket, meaning that the two overlap but neither contains the other.
	Brackets []Span
}

// A Pair is a sentence pair to parse, with all the lexical rules that apply to its words.
type Pair struct {
	Source, Target Sentence
	Leaves         []Leaf
}

// ErrTooLong reports that a sentence has more than [MaxWords] words. A Parser returns it wrapped,
// so test for it with [errors.Is].
var ErrTooLong = errors.New("the sentence is too long to parse")

func (g *Grammar) validate(p *Pair) error {
	label := func(a int) bool { return 0 <= a && a < g.Nonterminals }
	weight := func(w float64) bool { return 0 <= w && w <= math.MaxFloat64 }
	for _, s := range []Sentence{p.Source, p.Target} {
		if s.Len > MaxWords {
			return fmt.Errorf("%w: it has %d words, and the limit is %d", ErrTooLong, s.Len, MaxWords)
		}
		for _, b := range append([]Span{{0, s.Len}}, s.Brackets...) {
			if b.Start < 0 || b.Start > b.End || b.End > s.Len {
				return fmt.Errorf("the span %v is not within a sentence of %d words", b, s.Len)
			}
		}
	}
	for _, a := range g.Starts {
		if !label(a) {
			return fmt.Errorf("the start nonterminal %d is out of range: the grammar has %d nonterminals", a, g.Nonterminals)
		}
	}
	for _, r := range g.Rules {
		if !label(r.LHS) || !label(r.Left) || !label(r.Right) || !weight(r.Weight) {
			return fmt.Errorf("invalid rule %+v: its nonterminals must be in range, and its weight finite and not negative", r)
		}
	}
	for _, l := range p.Leaves {
		if !label(l.LHS) || !weight(l.Weight) || min(l.Source, l.Target) < None || max(l.Source, l.Target) == None ||
			l.Source >= p.Source.Len || l.Target >= p.Target.Len {
			return fmt.Errorf("invalid leaf %+v: it needs at least one word, its nonterminal and positions must be in range, and its weight finite and not negative", l)
		}
	}
	return nil
}
