package rulefmt

import (
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/spelling"
)

// verbatim is a prefix that marks a word or label which keeps its original spelling.
//
// Moses treats ' and &apos; as different words, and Joshua treats % and %25 as different labels.
// Only one spelling in each pair can decode to the plain character, and that is the spelling this
// package writes. The other spelling is decoded as verbatim followed by the token. No line contains
// a newline, so the result differs from all ordinary text, and a writer for the same format can
// reproduce the token exactly.
const verbatim = "\n"

// Normalize replaces each unusually spelled word or label, such as an unescaped ' in Moses or a
// comma in a Hiero label, with the plain text that other formats would get. Call it before
// displaying the rule or comparing it with a rule from another format. Do not call it before
// writing the entry in its own format, or the original spelling is lost.
func (e *Entry) Normalize() {
	if !e.normal {
		e.replaceTexts(plainWord, plainLabel)
	}
}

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

// plainWord returns the plain text of a word that may be verbatim. Only Moses produces verbatim
// words, so the escapes to undo are always Moses'.
func plainWord(word string) string {
	if token, ok := strings.CutPrefix(word, verbatim); ok {
		plain, _ := appendMosesUnescaped(nil, token)
		return string(plain)
	}
	return word
}

// HasPrefix reports whether a label of an entry begins with prefix, however the label is spelled.
func HasPrefix(label, prefix string) bool { return strings.HasPrefix(plainLabel(label), prefix) }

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

func (d *decoder) verbatim(token string) string {
	d.normal = false
	return d.keep([]byte(verbatim), []byte(token))
}

// respell handles a word or label that may be verbatim. If the output format can use the original
// token, respell writes the token and sets done. Otherwise it returns the plain text for the caller
// to write.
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

// readsLabel reports whether the tool of f, which is hiero or a Hiero dialect, can read token as a
// label. A % is accepted, on the assumption that it starts a percent-encoded byte.
func readsLabel[T scan.Text](f *Format, token T) bool {
	for i := range len(token) {
		// These formats never forbid a harmless byte, and their rules do not depend on its position.
		if !spelling.IsHarmless(token[i]) && f.forbids(string(token[i:i+1]), 0) {
			return false
		}
	}
	return true
}

// Respell prepares an entry that will be written in the format that it was read from. A label that
// Joshua or cdec could not read, such as ",", would normally be copied as it was. After Respell it
// is percent-encoded, as it would be if the entry came from another format.
func (f *Format) Respell(e *Entry) {
	if e.format != f || !f.negatesColumns || e.normal {
		return
	}
	e.replaceTexts(plainWord, func(label string) string {
		if token, ok := strings.CutPrefix(label, verbatim); ok && !readsLabel(f, token) {
			return plainLabel(label)
		}
		return label
	})
}
