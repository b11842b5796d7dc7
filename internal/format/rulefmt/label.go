package rulefmt

import (
	"strings"

	"github.com/rulefold/rulefold/internal/format/spelling"
)

// label writes a label, with each byte that the format forbids as % and two
// hexadecimal digits, as in a URL. The % itself is always so written, and then
// url.PathUnescape gives the label back, whatever the format was.
func (w *writer) label(label string) {
	if label == "" {
		w.refuse("an empty label")
		return
	}
	if label[0] == verbatim[0] || label[0] == compoundStart[0] {
		var done bool
		if label, done = w.respell(label, plainLabel); done {
			return
		}
	}
	name, virtual := strings.CutSuffix(label, marked)
	if w.line = w.format.appendSpelled(w.line, name); virtual {
		w.text(w.format.virtualMark)
	}
}

func (f *Format) appendSpelled(dst []byte, label string) []byte {
	return spelling.Append(dst, label, f.forbids)
}

// label returns the label that is written as token.
func (d *decoder) label(token string) string {
	if spelling.IsPlain(token, d.format.forbids) {
		return token
	}
	d.spare = spelling.AppendPlain(d.spare[:0], token)
	label := d.keep(d.spare)
	if !d.format.rewritable && !strings.Contains(token, "%") {
		return label // never written back, so it need not be kept verbatim
	}
	if d.spare = d.format.appendSpelled(d.spare[:0], label); string(d.spare) != token || strings.HasPrefix(label, verbatim) {
		return d.verbatim(token)
	}
	return label
}

func isOneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

// anywhere forbids the given bytes, whatever their place in a label.
func anywhere(set string) func(label string, i int) bool {
	var forbidden [256]bool
	for i := range len(set) {
		forbidden[set[i]] = true
	}
	return func(label string, i int) bool { return forbidden[label[i]] }
}
