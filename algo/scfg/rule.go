// Package scfg represents synchronous rules with their words, and splits them
// into virtual rules.
package scfg

import (
	"fmt"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Kind says what a [Symbol] is.
type Kind uint8

// The kinds of symbol.
const (
	Word        Kind = iota // a terminal
	Nonterminal             // linked to one on the other side
	Open                    // begins a node of a tree
	Close                   // ends the innermost node that is open
)

// A Symbol is one item on one side of a rule.
type Symbol struct {
	Kind Kind
	// Index, for a nonterminal, is the 1-based position among the source
	// side's nonterminals of itself or of its partner. For a word it is the
	// caller's to use.
	Index int32
	// Text is a word as it is, with no escapes, or the label of a nonterminal
	// or of an Open.
	Text string
}

// A Side is a string of words and nonterminals or, if it begins with an Open,
// one tree with those as its leaves. A tree is flat, as it is in brackets, so
// that no depth needs recursion.
type Side []Symbol

// IsTree reports whether the side is a tree.
func (s Side) IsTree() bool { return len(s) > 0 && s[0].Kind == Open }

// AppendLeaves appends the side's words and nonterminals to dst.
func (s Side) AppendLeaves(dst Side) Side {
	for _, symbol := range s {
		if symbol.Kind == Word || symbol.Kind == Nonterminal {
			dst = append(dst, symbol)
		}
	}
	return dst
}

// A Rule rewrites a label on both sides at once. If a side is a tree, LHS is
// the label of its root.
type Rule struct {
	LHS            string
	Source, Target Side
}

// AppendPermutation appends the rule's permutation to dst: the Index of each
// nonterminal of the target side, in order.
func (r *Rule) AppendPermutation(dst perm.Perm) perm.Perm {
	for _, s := range r.Target {
		if s.Kind == Nonterminal {
			dst = append(dst, s.Index)
		}
	}
	return dst
}

// String returns the rule as people read it, with the source side first:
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
