// Package earley parses both sentences of a word-aligned pair at once, with synchronous rules of
// any rank. It implements Kuhn (2005), "Parsing word-aligned parallel corpora in a grammar
// induction context". References to "the paper" mean that one.
//
// Synchronous parsing is normally very slow, because any source span may correspond to any target
// span. This parser uses the word links to rule out most combinations. It runs Earley's algorithm
// along one sentence, called the master. For the other sentence, each chart item has a bit vector
// of the words that it covers.
//
// There are two parsers. A [RuleParser] uses the rules of a [Grammar]. A [FlatParser] needs no
// rules: it allows any sequence of daughters in a phrase, and weighs them by the head-and-sisters
// model of the paper's section 5. Both return a [Parse], and both can compute the expected counts
// that training needs.
//
// # Terms
//
// The package uses the paper's terms:
//
//   - A category is a nonterminal. It represents a pair of labels, one for each language.
//   - A daughter is a child of a rule or of a tree node. Its rank in a language is its position
//     among the daughters in that language, counted from 1. (Elsewhere in rulefold, the rank of a
//     rule is its number of nonterminals.)
//   - NIL is the missing side of a word or a constituent that occurs in only one language. "A NIL"
//     is short for such a word or constituent.
//   - A multitree is one tree over both sentences.
//   - Continuity is the requirement that a complete constituent has no gaps in either sentence.
//
// Categories, words and tags are all represented by numbers, which the caller assigns. In every
// array of length 2, index 0 is the source and index 1 is the target.
//
// # How the links guide the parser
//
// Two words may be paired in a leaf only if they are linked. If a word has several links, the
// parser tries each of them. A word without links is always NIL on the other side. A word with
// links may be left unpaired only if every word that it links to is paired with another word.
package earley

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
)

// None marks a missing value: the word, position or tag on a side that is NIL, or the category of a
// terminal.
const None = -1

// DefaultMaxChart is the default for [Options.MaxChart]. A chart of this size takes at most about
// 200 MB.
const DefaultMaxChart = 4_000_000

// MaxChartLimit is the highest effective value of [Options.MaxChart]. The chart's 32-bit indices
// cannot address more.
const MaxChartLimit = 100_000_000

// A Master selects the sentence along which Earley's algorithm runs. Unless [Options.Discontinuous]
// is set, the choice affects only the running time, not the set of derivations.
type Master uint8

// The choices of master. Auto selects the sentence with more unlinked words, or the source if both
// have equally many.
const (
	Auto Master = iota
	Source
	Target
)

// Options controls which derivations a parser considers. The zero value gives the parser that the
// paper describes.
type Options struct {
	Master Master
	// Discontinuous allows a constituent to have gaps in the sentence that is not the master. In
	// that sentence, daughters are then ordered by their first words. In the paper's terms, it
	// drops condition (iii) of inference rule 4, and with it the adjacency condition of inference
	// rule 5.
	Discontinuous bool
	// Unguided ignores the links, so that any word may be paired with any other, or left unpaired.
	Unguided bool
	// MaxChart limits the size of the chart, counted as its items plus the inferences that derive
	// them. It also limits all the memory for a pair to about 50 bytes for each of those, and its
	// time in proportion. The parser abandons a pair that exceeds a limit, and sets
	// [Parse.TooLarge]. Zero means [DefaultMaxChart].
	MaxChart int
}

// A Pair is a sentence pair with its word links. Each sentence must have at least one word.
type Pair struct {
	// Words[0] is the source sentence, and Words[1] is the target sentence. Each word is a
	// non-negative number. For a [FlatParser], the numbers identify the words' tags.
	Words [2][]int32
	Links []alignment.Link
}

// A Parse is the result of parsing a pair.
type Parse struct {
	// Tree is the best derivation, or nil if there is none.
	Tree *Node
	// Viterbi is the weight of the best derivation, and Inside is the total weight of all
	// derivations. Both are natural logarithms, and are -Inf if there is no derivation.
	Viterbi, Inside float64
	// Items is the number of items in the chart.
	Items int
	// TooLarge reports whether the parser gave up because the chart exceeded [Options.MaxChart].
	TooLarge bool
	// Master is the sentence that was used as the master: Source or Target, never Auto.
	Master Master
	// Reached is the length of the longest prefix of the master that the parser consumed. If there
	// is no derivation, it shows where the parser got stuck.
	Reached int
}

// A Node is a node of a multitree: either a constituent or a leaf. A leaf is a pair of words, or a
// single word whose other side is NIL.
type Node struct {
	// Category is the left-hand side of the node's rule. It is None for a leaf, and 0 for every
	// phrase from a [FlatParser].
	Category int
	// First is the position of the node's first word in each sentence, counted from 0. It is None
	// for a sentence in which the node has no words.
	First [2]int
	// Head reports whether the node is the head of its phrase. Only a [FlatParser] sets it.
	Head bool
	// Daughters lists the daughters that have source words, in source order, followed by the other
	// daughters, in target order.
	Daughters []*Node
}

func newNode(category int, daughters []*Node) *Node {
	n := &Node{Category: category, First: [2]int{None, None}, Daughters: daughters}
	// Compare as unsigned numbers, so that None sorts last.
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
