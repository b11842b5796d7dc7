package rulefmt

import (
	"strings"

	"github.com/rulefold/rulefold/internal/format/spelling"
)

// label writes a label. Each byte that the format forbids is percent-encoded, as in a URL. A % is
// always encoded too, so url.PathUnescape recovers the label whatever the format.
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

// label decodes a label from its written form, token.
func (d *decoder) label(token string) string {
	if spelling.IsPlain(token, d.format.forbids) {
		return token
	}
	d.spare = spelling.AppendPlain(d.spare[:0], token)
	label := d.keep(d.spare)
	if !d.format.rewritable && !strings.Contains(token, "%") {
		return label // The format is never rewritten, so the original spelling is not needed.
	}
	if d.spare = d.format.appendSpelled(d.spare[:0], label); string(d.spare) != token || strings.HasPrefix(label, verbatim) {
		return d.verbatim(token)
	}
	return label
}

func isOneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

// anywhere returns a [tool.forbids] function that forbids the bytes in set at every position.
func anywhere(set string) func(label string, i int) bool {
	var forbidden [256]bool
	for i := range len(set) {
		forbidden[set[i]] = true
	}
	return func(label string, i int) bool { return forbidden[label[i]] }
}
