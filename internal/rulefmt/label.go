package rulefmt

import (
	"encoding/hex"
	"strings"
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
	w.line = w.format.appendSpelled(w.line, label)
}

func (f *Format) appendSpelled(dst []byte, label string) []byte {
	const digits = "0123456789ABCDEF"
	for start := 0; ; {
		i := f.indexForbidden(label, start)
		if dst = append(dst, label[start:i]...); i == len(label) {
			return dst
		}
		dst = append(dst, '%', digits[label[i]>>4], digits[label[i]&0xf])
		start = i + 1
	}
}

// harmless marks the bytes that no format forbids after the first of a label.
// They are all that a hashed label has, so it is written without a call for each.
var harmless = func() (set [256]uint8) {
	for _, c := range "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz" {
		set[c] = 1
	}
	return set
}()

// indexForbidden returns the place of the first byte from i on that has to be
// spelled, or len(label).
func (f *Format) indexForbidden(label string, i int) int {
	for i < len(label) {
		if c := label[i]; c <= ' ' || c == '%' || f.forbids(label, i) {
			return i
		}
		i += 1 + harmlessLen(label[i+1:])
	}
	return i
}

// harmlessLen counts the harmless bytes that s starts with, four to a branch.
func harmlessLen(s string) int {
	rest := s
	for len(rest) >= 4 && harmless[rest[0]]&harmless[rest[1]]&harmless[rest[2]]&harmless[rest[3]] != 0 {
		rest = rest[4:]
	}
	for len(rest) > 0 && harmless[rest[0]] != 0 {
		rest = rest[1:]
	}
	return len(s) - len(rest)
}

// appendUnspelled undoes appendSpelled. A % without two digits stands for itself.
func appendUnspelled(dst []byte, token string) []byte {
	for i := 0; i < len(token); i++ {
		c := [1]byte{token[i]}
		if c[0] == '%' && i+2 < len(token) {
			if _, err := hex.Decode(c[:], []byte(token[i+1:i+3])); err == nil {
				i += 2
			}
		}
		dst = append(dst, c[0])
	}
	return dst
}

// label returns the label that is written as token.
func (d *decoder) label(token string) string {
	if d.format.indexForbidden(token, 0) == len(token) {
		return token
	}
	d.spare = appendUnspelled(d.spare[:0], token)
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
