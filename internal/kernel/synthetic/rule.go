package synthetic

import (
	"strconv"

	"github.com/rulefold/rulefold/algo/perm"
)

// labels are Penn Treebank categories, the most frequent first.
var labels = [1<<labelBits - 1]string{
	"NP", "VP", "PP", "S", "NN", "DT", "JJ",
	"NNS", "IN", "NNP", "SBAR", "ADJP", "ADVP", "VB", "RB",
}

const (
	labelBits = 4
	wordBits  = 16 // 65,535 words in each language

	maxWords = 4      // the most words on one side of a rule
	scores   = 4      // as in a phrase table: two translation and two lexical costs
	maxCost  = 12_000 // the bound on a cost, in thousandths
)

// A language spells words as syllables of one consonant and one vowel. The source and target
// languages have no consonant in common, so they have no word in common.
type language struct{ consonants, vowels string }

var (
	source = language{"ghjkqxyz", "aiou"}
	target = language{"bdlmnrst", "aeio"}
)

// AppendRule appends to dst a rule with the permutation p, which must be valid. The rule is written
// as a line of a Joshua grammar, without the newline:
//
//	[S] ||| [NP,1] ki [VP,2] ||| [VP,2] bela [NP,1] ||| 3.204 0.517 9.031 1.260
//
// The labels and words are random, and the scores are costs. If the rank is less than 2, each side
// has at least one word, so that no side is empty and no rule can form a unary cycle.
func (g *Generator) AppendRule(dst []byte, p perm.Perm) []byte {
	g.labels = g.labels[:0]
	for range p {
		g.labels = append(g.labels, g.label())
	}
	dst = append(dst, '[')
	dst = append(dst, g.label()...)
	dst = append(dst, "] |||"...)
	dst = g.appendSide(dst, source, func(i int) int { return i + 1 })
	dst = g.appendSide(dst, target, func(i int) int { return int(p[i]) })
	for range scores {
		cost := g.text.below(maxCost)
		dst = strconv.AppendInt(append(dst, ' '), int64(cost/1000), 10)
		dst = append(dst, '.', digit(cost/100), digit(cost/10), digit(cost))
	}
	return dst
}

// appendSide appends words and the rule's nonterminals, interleaved at random,
// and then a field separator. The ith nonterminal has the source position
// position(i).
func (g *Generator) appendSide(dst []byte, lang language, position func(int) int) []byte {
	rank, fewest := len(g.labels), 0
	if rank < 2 {
		fewest = 1
	}
	words := fewest + g.text.below(maxWords-fewest+1)
	for i := 0; i < rank || words > 0; {
		dst = append(dst, ' ')
		if g.text.below(words+rank-i) < words {
			dst = lang.appendWord(dst, g.zipf(wordBits))
			words--
			continue
		}
		v := position(i)
		dst = append(append(dst, '['), g.labels[v-1]...)
		dst = append(strconv.AppendInt(append(dst, ','), int64(v), 10), ']')
		i++
	}
	return append(dst, " |||"...)
}

func (g *Generator) label() string { return labels[g.zipf(labelBits)-1] }

// zipf returns a random positive number that has at most the given number of bits. Every bit length
// is equally likely, so the probability of n is proportional to 1/n within a factor of 2.
func (g *Generator) zipf(bits int) int {
	least := 1 << g.text.below(bits)
	return least + g.text.below(least)
}

// appendWord appends word number n to dst, with one syllable for each digit of n in base 32.
// Frequent words have small numbers, so they are short.
func (l language) appendWord(dst []byte, n int) []byte {
	for ; n > 0; n /= 32 {
		dst = append(dst, l.consonants[n%8], l.vowels[n/8%4])
	}
	return dst
}

// digit returns the last decimal digit of n.
func digit(n int) byte { return '0' + byte(n%10) }
