package penn

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// SameWord reports whether a leaf of a tree and a word of a sentence are equal
// but for Penn's escapes, the spelling of quotation marks, case, and whether
// accents are composed. Either may be the one with the escapes.
func SameWord(leaf, word string) bool {
	return leaf == word || spellings.Replace(fold(leaf)) == spellings.Replace(fold(word))
}

// spellings applies to folded text. A double quotation mark becomes two single
// ones, so that Penn's pairs need no entries of their own.
var spellings = strings.NewReplacer(
	"-lrb-", "(", "-rrb-", ")", "-lsb-", "[", "-rsb-", "]", "-lcb-", "{", "-rcb-", "}",
	`\/`, "/", `\*`, "*",
	"`", "'", "‘", "'", "’", "'", "‚", "'", "‹", "'", "›", "'", "&apos;", "'",
	`"`, "''", "“", "''", "”", "''", "„", "''", "«", "''", "»", "''", "&quot;", "''",
)

// fold is like strings.ToLower, but keeps bytes that are not UTF-8 apart, and
// goes through the upper case to unite letters like σ and ς.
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
