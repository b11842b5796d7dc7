package alignment

import "github.com/rulefold/rulefold/algo/perm"

// MaxWords is the most words that either sentence of a pair can have. It is
// far above any real sentence, and leaves room for a whole document.
const MaxWords = 1 << wordBits

const wordBits = 17

// An Analyzer holds the memory that analyzing an alignment needs, and
// allocates only while that memory is growing.
//
// Its methods take links in any order, and never change them. A link that is
// repeated counts once, and is sure if any copy is. Words without links cost
// next to nothing, so indices may be sparse. A method panics if an index is
// not from 0 to [MaxWords]-1, so check input first.
//
// The zero value is ready to use. What a method returns is valid until the
// next call of any method, so an Analyzer serves one goroutine at a time.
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

	matrix matrix // for Measure

	least leastSearch // for LeastBranching
}

// resize returns a slice of length n with arbitrary contents, in the memory
// of s if that is large enough.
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

// count is 1 if b holds and otherwise 0. It compiles without a branch, which
// matters where b follows the links and so cannot be predicted.
func count(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
