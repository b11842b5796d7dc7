// The rank of a shallow tree by shift-reduce: Zhang and Gildea 2007, section
// 4, counting links as Zhang, Gildea and Chiang 2008 do.
//
// The idea is to shift one target word at a time, and to reduce the top few
// entries of the stack whenever the source words they span have no links but
// theirs. That grows the tree that branches left in target order, whose rank
// is the same as in source order.
//
// Invariant: before each shift, no run of entries is a phrase pair, except a
// single one that has been reduced.
//
// Bound: a shift walks the whole stack, so the parser gives up when that is
// deeper than a constant, and takes O(n) time for n words.

package alignment

// maxDepth is about where a walk down the stack costs as much as the linear
// algorithm spends on a word.
const maxDepth = 32

// A block is a target word, or a phrase pair that words were reduced to.
type block struct {
	lo, hi int32 // the links of the source words it spans, in source order
	size   int32 // how many links it has itself
	phrase int32 // 1 if it is a phrase pair, and so counts as a child
}

// shiftReduce returns the most children of any node in the phrase tree of
// words, and the most links under a node of more than two. It reports false if
// it gave up. The stack overwrites words.
func shiftReduce(words []block) (rank int, widest int32, ok bool) {
	depth := 0
	var most int32
	for _, top := range words {
		top.phrase = count(top.hi-top.lo == top.size)
		run := top // the entries from i up, with their phrases counted
		for i := depth - 1; i >= 0; i-- {
			b := words[i]
			run = block{min(run.lo, b.lo), max(run.hi, b.hi), run.size + b.size, run.phrase + b.phrase}
			if run.hi-run.lo == run.size {
				most = max(most, run.phrase)
				widest = max(widest, run.size*count(run.phrase > 2))
				run.phrase = 1
				top, depth = run, i
			}
		}
		if depth == maxDepth {
			return 0, 0, false
		}
		words[depth] = top
		depth++
	}
	return int(most), widest, true
}
