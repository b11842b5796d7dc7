// Lexical weights (Koehn, Och and Marcu 2003, section 4.4).
//
// Count the links between each source word s and target word t in the corpus, and count a word
// without links as linked to NULL. Then w(t|s) is the share of the links of s that go to t. The
// weight lex(target|source) of a rule is the product, over its target words, of the mean of w(t|s)
// over the source words that t is linked to, or of w(t|NULL) if there are none. The other weight
// swaps the two sides.

package extraction

import (
	"context"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/record"
)

// The counts of links have a grouping of their own, with the partitions from FirstLinkPartition up
// to EndLinkPartition. A key is the source word in a field, and then the target word.
const (
	FirstLinkPartition = record.Partitions
	EndLinkPartition   = 2 * record.Partitions
)

// null stands for NULL. No word is empty.
const null = ""

// countLinks adds an entry for each link of a pair, and for each word without one.
func (c *Counter) countLinks(ctx context.Context, p *record.Pair) (err error) {
	add := func(source, target string) {
		if c.key = append(record.AppendField(c.key[:0], source), target...); err == nil {
			err = c.entries.Add(ctx, FirstLinkPartition+record.Partition(c.key), c.key, one)
		}
	}
	linked := [2][]bool{make([]bool, len(p.Source)), make([]bool, len(p.Target))}
	c.links = alignment.AppendDistinct(c.links[:0], p.Links)
	for _, l := range c.links {
		linked[0][l.Source], linked[1][l.Target] = true, true
		add(p.Source[l.Source], p.Target[l.Target])
	}
	for i, word := range p.Source {
		if !linked[0][i] {
			add(word, null)
		}
	}
	for j, word := range p.Target {
		if !linked[1][j] {
			add(null, word)
		}
	}
	return err
}

// AppendLinkCounts adds up the counts of links in a range, and appends them for [Lexicon.Add].
func AppendLinkCounts(dst []byte, in record.Groups) ([]byte, error) {
	for key := range in.Keys {
		dst = record.AppendCount(record.AppendField(dst, key), 0)
		for count := range record.Values(in) {
			record.AddCounts(dst[len(dst)-len(count):], count)
		}
	}
	return dst, in.Err()
}

// A Lexicon contains the counts of the links of a corpus. Once they have been added, it is safe for
// concurrent use. The zero value is empty.
type Lexicon struct {
	// For each side, numbers numbers the words, and totals counts the links of each.
	numbers [2]map[string]int32
	totals  [2][]int64
	links   map[[2]int32]int64
}

// Add adds the result of [AppendLinkCounts].
func (x *Lexicon) Add(counts []byte) {
	if x.links == nil {
		x.numbers, x.links = [2]map[string]int32{{}, {}}, map[[2]int32]int64{}
	}
	for len(counts) > 0 {
		key, rest := record.CutField(counts)
		var count int64
		count, counts = record.CutCount(rest)
		source, target := record.CutField(key)
		var pair [2]int32
		for side, word := range [2][]byte{source, target} {
			n, known := x.numbers[side][string(word)]
			if !known {
				n = int32(len(x.totals[side]))
				x.numbers[side][string(word)], x.totals[side] = n, append(x.totals[side], 0)
			}
			x.totals[side][n], pair[side] = x.totals[side][n]+count, n
		}
		x.links[pair] = count
	}
}

// leastWeight is the floor of a lexical weight, so that the weight of a rule with hundreds of words
// can still be written as a probability.
const leastWeight = 1e-300

// A weigher computes lexical weights, and reuses its memory.
type weigher struct {
	*Lexicon
	leaves [2]scfg.Side
	// For each leaf of each side, links counts its links, and sums adds up their w.
	links [2][]int
	sums  [2][]float64
}

// weigh returns lex(target|source) and lex(source|target) for a rule of the corpus.
func (w *weigher) weigh(r *scfg.Rule, links []alignment.Link) (targetGivenSource, sourceGivenTarget float64) {
	for side, symbols := range [2]scfg.Side{r.Source, r.Target} {
		w.leaves[side] = symbols.AppendLeaves(w.leaves[side][:0])
		n := len(w.leaves[side])
		w.links[side], w.sums[side] = append(w.links[side][:0], make([]int, n)...), append(w.sums[side][:0], make([]float64, n)...)
	}
	// add adds w(word | the other word) to the sum of the leaf on the given side.
	add := func(side int, leaf int32, words [2]string) {
		pair := [2]int32{w.numbers[0][words[0]], w.numbers[1][words[1]]}
		w.sums[side][leaf] += float64(w.Lexicon.links[pair]) / float64(w.totals[1-side][pair[1-side]])
		w.links[side][leaf]++
	}
	for _, l := range links {
		words := [2]string{w.leaves[0][l.Source].Text, w.leaves[1][l.Target].Text}
		add(0, l.Source, words)
		add(1, l.Target, words)
	}
	weights := [2]float64{1, 1}
	for side, leaves := range w.leaves {
		for i, leaf := range leaves {
			if leaf.Kind != scfg.Word {
				continue
			}
			if w.links[side][i] == 0 {
				words := [2]string{null, null}
				words[side] = leaf.Text
				add(side, int32(i), words)
			}
			weights[side] *= w.sums[side][i] / float64(w.links[side][i])
		}
	}
	return max(weights[1], leastWeight), max(weights[0], leastWeight)
}
