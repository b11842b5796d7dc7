package penn

import (
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A scanner cuts text into symbols. An Open comes with its label as written,
// which is empty if a bracket follows at once.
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

// cutLabel reads what follows an opening bracket. raw is set if the node is a
// tag over a bracket that is a word, which is so in four cases:
//
//	(TAG ()    (TAG ))    (( ()    () ))
//
// Read plainly, each has a node without children, so no sound tree is misread.
func cutLabel(s string) (label, rest string, raw bool) {
	if strings.HasPrefix(s, "( ()") || strings.HasPrefix(s, ") ))") {
		return s[:1], s[2:], true
	}
	label, rest = cutAtom(skipSpace(s))
	switch {
	case !strings.HasPrefix(rest, " ()") && !strings.HasPrefix(rest, " ))"):
	case strings.HasPrefix(rest, " () ))"): // a phrase, with the last case inside
	case isRoot(label): // a failed parse
	case isSpace(s[0]): // in the style of "( A ( B b ))", where "( A ))" is empty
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

// isSpace is narrow on purpose: U+3000 and the no-break space occur in words.
func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

func skipSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}
