package penn

import (
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A scanner splits text into symbols. An Open symbol includes its label as written. The label is
// empty if another bracket follows immediately.
type scanner struct {
	rest string
	raw  bool // rest starts with a bracket that is a word
}

// next returns the next symbol, or false at the end of the text.
func (s *scanner) next() (symbol scfg.Symbol, ok bool) {
	text := skipSpace(s.rest)
	switch {
	case text == "":
		return symbol, false
	case s.raw:
		symbol.Text, s.rest, s.raw = text[:1], text[1:], false
	case text[0] == ')':
		symbol.Kind, s.rest = scfg.Close, text[1:]
	case text[0] == '(':
		symbol.Kind = scfg.Open
		symbol.Text, s.rest, s.raw = cutLabel(text[1:])
	default:
		symbol.Text, s.rest = cutAtom(text)
	}
	return symbol, true
}

// cutLabel reads the label after an opening bracket. raw is set if the node is a tag whose word is
// an unescaped bracket. There are four such cases:
//
//	(TAG ()    (TAG ))    (( ()    () ))
//
// If the brackets were all syntax, each case would contain a node without children. So this special
// treatment cannot change the meaning of a valid tree.
func cutLabel(s string) (label, rest string, raw bool) {
	if strings.HasPrefix(s, "( ()") || strings.HasPrefix(s, ") ))") {
		return s[:1], s[2:], true
	}
	label, rest = cutAtom(skipSpace(s))
	switch {
	case !strings.HasPrefix(rest, " ()") && !strings.HasPrefix(rest, " ))"):
	case strings.HasPrefix(rest, " () ))"): // a phrase whose child is the fourth case
	case isRoot(label): // a failed parse
	case isSpace(s[0]): // spaced style, as in "( A ( B b ))": "( A ))" is an empty node
	default:
		raw = true
	}
	return label, rest, raw
}

// cutAtom cuts s at its first space or bracket.
func cutAtom(s string) (atom, rest string) {
	i := 0
	for i < len(s) && (s[i] > ')' || !isSpace(s[i]) && !isBracket(s[i])) {
		i++
	}
	return s[:i], s[i:]
}

func isBracket(c byte) bool { return c == '(' || c == ')' }

// isSpace accepts only ASCII whitespace, because U+3000 and the no-break space occur in words.
func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

func skipSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}
