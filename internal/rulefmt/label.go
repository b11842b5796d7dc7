package rulefmt

import "strings"

// label writes a label, with each byte that the format forbids as % and two
// hexadecimal digits, as in a URL. The % itself is always so written, and then
// url.PathUnescape gives the label back, whatever the format was.
func (w *writer) label(label string) {
	if label == "" {
		w.refuse("an empty label")
	}
	const hex = "0123456789ABCDEF"
	for i := range len(label) {
		if c := label[i]; c <= ' ' || c == '%' || w.format.forbids(label, i) {
			w.line = append(w.line, '%', hex[c>>4], hex[c&0xf])
		} else {
			w.line = append(w.line, c)
		}
	}
}

func isOneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

// anywhere forbids the given bytes, whatever their place in a label.
func anywhere(set string) func(label string, i int) bool {
	return func(label string, i int) bool { return isOneOf(label[i], set) }
}
