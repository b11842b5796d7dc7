// Package itg parses sentence pairs with stochastic inversion transduction grammars
// (Wu 1997), in the enlarged search space of Gascó, Sánchez and Benedí (2010).
//
// The package knows no words. A [Grammar] has the rules with two nonterminals, and a
// [Pair] has the lexical rules that apply to it, as leaves.
package itg

import (
	"errors"
	"fmt"
	"math"
)

// A Grammar has the syntactic rules of an ITG. Nonterminals are numbered from 0.
type Grammar struct {
	Nonterminals int
	Rules        []Rule
	// Starts are the nonterminals that a tree may have at its root, each listed once.
	Starts []int
}

// A Rule is LHS → [Left Right] or, if it is inverted, LHS → <Left Right>, which has
// Right before Left in the target.
type Rule struct {
	LHS, Left, Right int
	Inverted         bool
	Weight           float64
}

// inTarget returns the two children in the order of the target.
func (r *Rule) inTarget() (first, second int) {
	if r.Inverted {
		return r.Right, r.Left
	}
	return r.Left, r.Right
}

// None stands for the position of a word that a leaf does not have.
const None = -1

// A Leaf is a lexical rule, applied to the words at two 0-based positions. One of
// them may be [None].
type Leaf struct {
	LHS            int
	Source, Target int
	Weight         float64
}

// A Span is the words from Start up to but not including End.
type Span struct{ Start, End int }

// A Sentence is one side of a pair.
type Sentence struct {
	Len int
	// Brackets are the phrases of a monolingual tree. No node of a parse crosses one.
	Brackets []Span
}

// A Pair is two sentences, and the ways to explain their words.
type Pair struct {
	Source, Target Sentence
	Leaves         []Leaf
}

// ErrTooLong is the error for a sentence of more than [MaxWords] words.
var ErrTooLong = errors.New("too long to parse")

func (g *Grammar) validate(p *Pair) error {
	label := func(a int) bool { return 0 <= a && a < g.Nonterminals }
	weight := func(w float64) bool { return 0 <= w && w <= math.MaxFloat64 }
	for _, s := range []Sentence{p.Source, p.Target} {
		if s.Len > MaxWords {
			return fmt.Errorf("%w: %d words, and the limit is %d", ErrTooLong, s.Len, MaxWords)
		}
		for _, b := range append([]Span{{0, s.Len}}, s.Brackets...) {
			if b.Start < 0 || b.Start > b.End || b.End > s.Len {
				return fmt.Errorf("a sentence of %d words has no span %v", s.Len, b)
			}
		}
	}
	for _, a := range g.Starts {
		if !label(a) {
			return fmt.Errorf("no nonterminal %d to start from", a)
		}
	}
	for _, r := range g.Rules {
		if !label(r.LHS) || !label(r.Left) || !label(r.Right) || !weight(r.Weight) {
			return fmt.Errorf("invalid rule %+v", r)
		}
	}
	for _, l := range p.Leaves {
		if !label(l.LHS) || !weight(l.Weight) || min(l.Source, l.Target) < None || max(l.Source, l.Target) == None ||
			l.Source >= p.Source.Len || l.Target >= p.Target.Len {
			return fmt.Errorf("invalid leaf %+v", l)
		}
	}
	return nil
}
