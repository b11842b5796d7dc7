package penn

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// SameWord reports whether a leaf of a tree and a word of a sentence are the same word. It ignores
// Penn's escapes (in either argument), the spelling of quotation marks, case, and Unicode
// normalization.
func SameWord(leaf, word string) bool {
	return leaf == word || spellings.Replace(fold(leaf)) == spellings.Replace(fold(word))
}

// spellings undoes escapes and unifies quotation marks, in text that fold has produced. A double
// quotation mark becomes two single ones, so Penn's doubled marks need no separate entries.
var spellings = strings.NewReplacer(
	"-lrb-", "(", "-rrb-", ")", "-lsb-", "[", "-rsb-", "]", "-lcb-", "{", "-rcb-", "}",
	`\/`, "/", `\*`, "*",
	"`", "'", "‘", "'", "’", "'", "‚", "'", "‹", "'", "›", "'", "&apos;", "'",
	`"`, "''", "“", "''", "”", "''", "„", "''", "«", "''", "»", "''", "&quot;", "''",
)

// fold decomposes accents and converts s to lower case. Unlike strings.ToLower, it preserves bytes
// that are not valid UTF-8. It converts through upper case so that letters such as σ and ς become
// equal.
func fold(s string) string {
	folded := make([]byte, 0, len(s))
	for s = norm.NFD.String(s); s != ""; {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError {
			folded = append(folded, s[:size]...)
		} else {
			folded = utf8.AppendRune(folded, unicode.ToLower(unicode.ToUpper(r)))
		}
		s = s[size:]
	}
	return string(folded)
}
