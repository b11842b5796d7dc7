// Package scfg represents the rules of a synchronous context-free grammar (SCFG), and splits long
// rules into equivalent shorter ones.
//
// A [Rule] rewrites one nonterminal in two languages at once. Each of its two sides, the source and
// the target, is a [Side]: a sequence of words and nonterminals, or a tree that has words and
// nonterminals as its leaves. Every nonterminal on one side is linked to one on the other side. The
// comments in this package show the links as numbers:
//
//	VP -> NP:1 wo VB:2, VB:2 NP:1
//
// The number of nonterminals on a side is the rule's rank. A [Factorizer] lowers the rank by moving
// parts of a rule into new rules, called virtual rules. It uses package [perm], which looks only at
// the order of the nonterminals, to decide where to split.
package scfg

import (
	"fmt"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Kind is the kind of a [Symbol].
type Kind uint8

// The kinds of symbol.
const (
	Word        Kind = iota // a terminal
	Nonterminal             // a nonterminal, linked to one on the other side
	Open                    // the opening bracket of a tree node
	Close                   // the closing bracket of the innermost open node
)

// A Symbol is one item on one side of a rule.
type Symbol struct {
	Kind Kind
	// Index links a nonterminal to its partner on the other side. The source side's nonterminals
	// are numbered 1, 2, 3 and so on, in order, and a target nonterminal has the Index of its
	// partner. For a word, Index has no meaning, and the caller may store anything in it.
	Index int32
	// Text is the word, without escapes, or the label of a nonterminal or of an Open symbol.
	Text string
}

// A Side is one side of a rule. Usually it is a string of words and nonterminals. If it begins with
// an Open symbol, it is a single tree with words and nonterminals as its leaves.
//
// A tree is stored as a flat sequence, as in bracket notation, so that even a very deep tree needs
// no recursion. For example, PP(IN(in) NP:1) is Open, Open, Word, Close, Nonterminal, Close.
type Side []Symbol

// IsTree reports whether the side is a tree.
func (s Side) IsTree() bool { return len(s) > 0 && s[0].Kind == Open }

// AppendLeaves appends the words and nonterminals of s to dst and returns the extended slice.
func (s Side) AppendLeaves(dst Side) Side {
	for _, symbol := range s {
		if symbol.Kind == Word || symbol.Kind == Nonterminal {
			dst = append(dst, symbol)
		}
	}
	return dst
}

// A Rule rewrites the nonterminal LHS as Source in one language and as Target in the other. If a
// side is a tree, LHS is the label of its root.
type Rule struct {
	LHS            string
	Source, Target Side
}

// AppendPermutation appends the rule's permutation to dst and returns the extended slice. The
// permutation is the Index of each nonterminal of the target side, in order.
func (r *Rule) AppendPermutation(dst perm.Perm) perm.Perm {
	for _, s := range r.Target {
		if s.Kind == Nonterminal {
			dst = append(dst, s.Index)
		}
	}
	return dst
}

// String formats the rule for people to read, with the source side first:
//
//	PP -> NP:1 de, PP(IN(in) NP:1)
//
// Nothing is escaped, so the text is not meant to be parsed.
func (r *Rule) String() string {
	text := append([]byte(r.LHS), " -> "...)
	text = append(r.Source.appendText(text), ", "...)
	return string(r.Target.appendText(text))
}

func (s Side) appendText(dst []byte) []byte {
	if len(s) == 0 {
		return append(dst, "ε"...)
	}
	for i, symbol := range s {
		if i > 0 && symbol.Kind != Close && s[i-1].Kind != Open {
			dst = append(dst, ' ')
		}
		switch symbol.Kind {
		case Word:
			dst = append(dst, symbol.Text...)
		case Nonterminal:
			dst = fmt.Appendf(dst, "%s:%d", symbol.Text, symbol.Index)
		case Open:
			dst = append(append(dst, symbol.Text...), '(')
		case Close:
			dst = append(dst, ')')
		}
	}
	return dst
}
