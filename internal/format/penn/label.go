package penn

import (
	"slices"
	"strings"
)

// isRoot reports whether label is one that parsers put around a whole tree.
func isRoot(label string) bool { return label == "ROOT" || label == "TOP" || label == "S1" }

// category returns a label without its function tags and indices: NP for
// NP-SBJ-1 and for NP=2. The dashes around a name like -LRB- are part of it.
func category(label string) string {
	if name, ok := strings.CutPrefix(label, "-"); ok {
		if i := strings.IndexByte(name, '-'); i >= 0 {
			return label[:i+2]
		}
	}
	for i := 1; i < len(label); i++ {
		if label[i] == '-' || label[i] == '=' {
			return label[:i]
		}
	}
	return label
}

// CutFunction returns a label's category and its function tags, without indices. For PP-LOC-CLR-2, they
// are PP and LOC-CLR.
func CutFunction(label string) (_, function string) {
	name := category(label)
	if name == label {
		return name, ""
	}
	tags := strings.FieldsFunc(label[len(name):], func(r rune) bool { return r == '-' || r == '=' })
	return name, strings.Join(slices.DeleteFunc(tags, func(tag string) bool { return strings.Trim(tag, "0123456789") == "" }), "-")
}
