// Package earley parses both sentences of a word-aligned pair at once, with flat rules of
// any rank, as in Kuhn (2005). It runs Earley's algorithm along one sentence, the master,
// and keeps a bit vector of the words that each item covers in the other.
//
// A [RuleParser] takes a [Grammar]. A [FlatParser] takes any sequence of daughters, and
// weighs it by the head-and-sisters model of the paper's section 5.
//
// The links say which words may be paired. A word with several offers each as a choice,
// and a linked word may be NIL only if each of its partners is paired with another word.
package earley

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
)

// None is the word, position or tag of a side that is NIL, and the category of a word.
const None = -1

// DefaultMaxChart is the size at which a chart is given up, when it has taken about 200 MB.
const DefaultMaxChart = 4_000_000

// MaxChartLimit is the greatest limit that 32-bit indices allow.
const MaxChartLimit = 100_000_000

// A Master is the sentence along which Earley's algorithm runs. With continuity, it
// changes the time and not the derivations.
type Master uint8

// The choices of master. Auto takes the side with more unlinked words, or else the source.
const (
	Auto Master = iota
	Source
	Target
)

// Options say which derivations to search. The zero value is the paper's parser.
type Options struct {
	Master Master
	// Discontinuous drops condition (iii) of rule 4, and with it the adjacency of rule 5.
	// A constituent may then have gaps in the sentence that is not the master, where
	// daughters are ordered by their first words.
	Discontinuous bool
	// Unguided lets any word be paired with any other, or be NIL.
	Unguided bool
	// MaxChart limits the items of a chart and the inferences between them, taken together.
	// It is [DefaultMaxChart] if 0.
	MaxChart int
}

// A Pair is two sentences of at least one word, and the links between them.
type Pair struct {
	// Words has the source at 0 and the target at 1, as has every such array in this
	// package. For a [FlatParser] the numbers are those of tags. No number is negative.
	Words [2][]int32
	Links []alignment.Link
}

// A Parse is what became of a pair.
type Parse struct {
	// Tree is the best derivation, or nil if there is none.
	Tree *Node
	// Viterbi is its weight, and Inside that of all derivations, as natural logarithms.
	Viterbi, Inside float64
	// Items counts those of the chart, and TooLarge says that it was given up.
	Items    int
	TooLarge bool
	// Master is the side that was, and Reached the most of its first words that any item took in.
	Master  Master
	Reached int
}

// A Node is a constituent of a multitree, or one of its leaves.
type Node struct {
	// Category is a rule's left-hand side, 0 in a flat parse, or None for a leaf.
	Category int
	// First is the position of its first word on each side, or None.
	First [2]int
	// Head marks the leaf that a flat phrase was built around.
	Head bool
	// Daughters are in the order of the source, and then, if they are NIL there, of the target.
	Daughters []*Node
}

func newNode(category int, daughters []*Node) *Node {
	n := &Node{Category: category, First: [2]int{None, None}, Daughters: daughters}
	// None is the greatest number, once it has no sign.
	slices.SortFunc(daughters, func(a, b *Node) int {
		return cmp.Or(cmp.Compare(uint(a.First[0]), uint(b.First[0])), cmp.Compare(a.First[1], b.First[1]))
	})
	for _, d := range daughters {
		for side, first := range d.First {
			n.First[side] = int(min(uint(n.First[side]), uint(first)))
		}
	}
	return n
}
