package alignment

import "github.com/rulefold/rulefold/algo/perm"

// MaxWords is the maximum number of words in either sentence of a pair. It is far above the length
// of any real sentence, and is enough for a whole document.
const MaxWords = 1 << wordBits

const wordBits = 17

// An Analyzer measures word alignments. It reuses its memory from one call to the next, and
// allocates only while its buffers are growing.
//
// Its methods accept links in any order, and never modify them. A repeated link counts once, and is
// sure if any of its copies is sure. Unaligned words cost almost nothing, so word indices may be
// sparse. The methods panic if an index is negative or at least [MaxWords], so check input first.
//
// The zero value is ready to use. The result of a method is valid only until the next call of any
// method. An Analyzer is not safe for concurrent use.
type Analyzer struct {
	sorter     sorter
	cutter     cutter
	graph      graph
	matcher    matcher
	factorizer perm.Factorizer
	perm       perm.Perm

	matched []Link // for Match

	tree   PhraseTree // for PhraseTree
	chains []chain

	matrix     matrix // for Measure
	renumbered []Link // a part of a long alignment
	resorter   sorter // sorts such a part while sorter contains the whole

	least leastSearch // for LeastBranching
}

// resize returns a slice of length n with arbitrary contents. It reuses the memory of s if that is
// large enough.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}

// filled is like resize, but sets every element to v.
func filled[T any](s []T, n int, v T) []T {
	s = resize(s, n)
	for i := range s {
		s[i] = v
	}
	return s
}

// count returns 1 if b is true, and 0 otherwise. It compiles without a branch. That matters in
// loops where b depends on the links, so that the processor cannot predict it.
func count(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
