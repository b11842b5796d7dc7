package document

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// latexSymbols maps characters that cannot be written literally to their LaTeX commands. A few are
// missing from the roman font, and come from the typewriter font, which covers all of ASCII.
var latexSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '%': `\%`, '&': `\&`, '#': `\#`, '_': `\_`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'$': `\texttt{\symbol{36}}`, '"': `\texttt{\symbol{34}}`, '^': `\texttt{\symbol{94}}`, '~': `\texttt{\symbol{126}}`,
	// At the start of a row, these would be parsed as arguments of the preceding \\ command.
	'[': `{[}`, '*': `{*}`,
	// These would form ligatures with their neighbours.
	'`': "{}`{}", '\'': `'{}`,

	'\t': " ", '\u00a0': "~", '…': `\dots{}`, '–': `\textendash{}`, '—': `\textemdash{}`,
	'‘': "{}`{}", '’': `'{}`, '“': `\textquotedblleft{}`, '”': `\textquotedblright{}`, '¡': `\textexclamdown{}`, '¿': `\textquestiondown{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
}

// latexAccents maps combining marks to LaTeX's accent commands.
var latexAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".",
	'\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0323': "d", '\u0327': "c",
}

// escapeLaTeX returns LaTeX source, in ASCII, that typesets s cut to at most limit characters.
func escapeLaTeX(s string, limit int) string {
	runes := []rune(norm.NFC.String(s))
	if len(runes) > limit {
		runes = append(runes[:limit-1], '…')
	}
	var b strings.Builder
	for i, r := range runes {
		switch parts := []rune(norm.NFD.String(string(r))); {
		case latexSymbols[r] != "":
			b.WriteString(latexSymbols[r])
		case r == '-' && i > 0 && runes[i-1] == '-':
			b.WriteString("{}-") // LaTeX would turn "--" into a dash.
		case r >= ' ' && r <= '~':
			b.WriteRune(r)
		case len(parts) == 2 && parts[0] <= unicode.MaxASCII && unicode.IsLetter(parts[0]) && latexAccents[parts[1]] != "":
			fmt.Fprintf(&b, `\%s{%c}`, latexAccents[parts[1]], parts[0])
		default:
			fmt.Fprintf(&b, `\codepoint{%04X}`, r)
		}
	}
	return b.String()
}
