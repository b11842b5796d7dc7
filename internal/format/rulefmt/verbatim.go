package rulefmt

import (
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/spelling"
)

// To Moses, ' and &apos; are two words, and to Joshua % and %25 are two labels.
// Only one of each can stand for the plain character, and that is the one we
// write. The other is decoded as verbatim and the token: a text that equals no
// other, since no line holds a newline, and that its format writes back as it was.
const verbatim = "\n"

// Normalize replaces each word or label that its format spells in an unusual way,
// such as a raw ' in Moses or a comma in a Hiero label, by the plain text that
// other formats get for it. Call it before showing a Rule, or comparing it with
// one from another format, but not before writing it in its own.
func (e *Entry) Normalize() { e.replaceTexts(plainWord, plainLabel) }

func (e *Entry) replaceTexts(word, label func(string) string) {
	e.LHS = label(e.LHS)
	for _, side := range [...]scfg.Side{e.Source, e.Target} {
		for i := range side {
			if s := &side[i]; s.Kind == scfg.Word {
				s.Text = word(s.Text)
			} else {
				s.Text = label(s.Text)
			}
		}
	}
}

// plainWord need not ask for the format: only Moses has verbatim words.
func plainWord(word string) string {
	if token, ok := strings.CutPrefix(word, verbatim); ok {
		plain, _ := appendMosesUnescaped(nil, token)
		return string(plain)
	}
	return word
}

func plainLabel(label string) string {
	if source, target, ok := CutCompound(label); ok && strings.Contains(label, verbatim) {
		return compoundStart + plainPart(source) + compoundMiddle + plainPart(target) + compoundEnd
	}
	return plainPart(label)
}

func plainPart(label string) string {
	if token, ok := strings.CutPrefix(label, verbatim); ok {
		return string(spelling.AppendPlain(nil, token))
	}
	return label
}

func (d *decoder) verbatim(token string) string { return d.keep([]byte(verbatim), []byte(token)) }

// respell returns the plain text for a word or label that may be verbatim. If the
// line can have the token itself, it writes that instead and reports done.
func (w *writer) respell(text string, plain func(string) string) (_ string, done bool) {
	token, isVerbatim := strings.CutPrefix(text, verbatim)
	from := w.entry.format
	if w.part == madePart || from == w.format || from.WritableAs(w.format) && readsLabel(w.format, token) {
		if isVerbatim {
			w.text(token)
		}
		return text, isVerbatim
	}
	respelled := plain(text)
	if respelled != text {
		w.lost |= lostSpelling
	}
	return respelled, false
}

// readsLabel reports whether the tool of one of Hiero's dialects can read a token as a label.
// A % is taken to begin a spelling.
func readsLabel[T scan.Text](f *Format, token T) bool {
	for i := range len(token) {
		// What these forbid is never a letter, and does not depend on its place.
		if (token[i]|' ')-'a' > 'z'-'a' && f.forbids(string(token[i:i+1]), 0) {
			return false
		}
	}
	return true
}

// Respell has each label of e that Joshua or cdec could not read, in a table of its own, written
// as it would be from any other.
func (f *Format) Respell(e *Entry) {
	if e.format != f || !f.negatesColumns {
		return
	}
	e.replaceTexts(plainWord, func(label string) string {
		if token, ok := strings.CutPrefix(label, verbatim); ok && !readsLabel(f, token) {
			return plainLabel(label)
		}
		return label
	})
}
