package lcfrsfmt

import "strings"

// The labels of a markovized grammar are those of disco-dop. NP^<S,ROOT> is an NP below an S below a
// ROOT, and NP|<PP,NN> is a part of an NP to which NN and then PP were the last children added.
const (
	verticalMark   = "^<"
	horizontalMark = "|<"
)

// WithAncestors returns the label of a phrase with its vertical context, nearest first.
func WithAncestors(label string, ancestors []string) string {
	if len(ancestors) == 0 {
		return label
	}
	return label + verticalMark + strings.Join(ancestors, ",") + ">"
}

// PartOf returns the label of a virtual nonterminal inside a phrase, with its horizontal context, newest
// first. The format's tool recognizes the label as virtual.
func (f *Format) PartOf(label string, children []string) string {
	before, after := "", ""
	if f.marking == numbered {
		before, after = f.Virtual[0], f.Virtual[2]
	}
	return before + label + horizontalMark + strings.Join(children, ",") + ">" + after
}

// Category returns the label that a nonterminal of a markovized grammar has in the treebank, or "" if it
// is virtual.
func Category(label string) string {
	if strings.Contains(label, horizontalMark) {
		return ""
	}
	label, _, _ = strings.Cut(label, verticalMark)
	return label
}
