// Package perm factors the permutation of a synchronous rule into a tree, which shows how the rule
// can be split into shorter rules.
//
// A synchronous rule has the same nonterminals on its source and target sides, possibly in a
// different order. A [Perm] describes that order. For example, the rule
//
//	X -> A B C D, B D A C
//
// has the permutation (2,4,1,3). The number of nonterminals is the rule's rank. Parsing time grows
// exponentially with the rank, so rules of low rank are preferable.
//
// # Blocks and trees
//
// A block is a run of neighbouring numbers in a permutation whose values also form an unbroken
// range, such as 5,3,4 in (1,5,3,4,2). The nonterminals of a block are contiguous in both
// languages, so one new, virtual nonterminal can replace them.
//
// Factoring nests the blocks into a [Tree] whose nodes have as few children as possible. The order
// in which a node arranges its children is its pattern. There are three kinds of inner node:
//
//   - A straight node has the pattern (1,2), and is written [a,b].
//   - An inverted node has the pattern (2,1), and is written <a,b>.
//   - A simple node has a pattern of rank 4 or more, such as (2,4,1,3), whose only blocks are the
//     whole pattern and its single numbers. It cannot be factored further, and is written
//     (2,4,1,3){a,b,c,d}.
//
// For example, the tree of (1,5,3,4,2) is [1,<<5,[3,4]>,2>]. A permutation is binarizable if its
// tree has no simple node.
//
// To process one permutation, call [Factor] or [Binarizable]. To process many, use a [Factorizer],
// which reuses its memory. A Factorizer also has a method for each algorithm of Huang, Zhang,
// Gildea and Knight (2009) and of Zhang and Gildea (2007) that builds a tree.
//
// # Invalid permutations
//
// Check input with [Perm.Validate]. If a Perm is invalid, the functions that return a bool return
// false, and [Factor], [Factorizer.Factor], [Trace] and [Perm.Inverse] panic with the error from
// Validate.
package perm

import (
	"fmt"
	"strconv"
)

// A Perm lists, in target order, the 1-based source position of each
// nonterminal of a rule. Its length is the rule's rank.
type Perm []int32

// maxRank is the highest rank allowed. It ensures that the number of nodes in a tree, at most 2n-1,
// fits in an int32.
const maxRank = 1 << 30

// Validate returns an error unless p contains each number from 1 to len(p) exactly once. The error
// names the first number that is out of range or repeated. A rank above 2³⁰ is also an error.
//
// Validate takes O(n) time, and does not allocate for a valid p of rank up to 64.
func (p Perm) Validate() error {
	var word [1]uint64
	_, err := p.validate(word[:])
	return err
}

// validate implements Validate, using seen as the memory for a bit set of the numbers found so far.
// It returns seen, reallocated if it was too small, so that the caller can reuse it.
func (p Perm) validate(seen []uint64) ([]uint64, error) {
	n := len(p)
	if n > maxRank {
		return seen, fmt.Errorf("rank %d is above the limit of %d", n, maxRank)
	}
	if n < 64 { // Most permutations are short and valid, which one word shows without a branch.
		var set uint64
		for _, v := range p {
			set |= 1 << uint32(v)
		}
		if set == 2<<n-2 {
			return seen, nil
		}
	}
	seen = resize(seen, (n+63)/64)
	clear(seen)
	for _, v := range p {
		if v < 1 || int(v) > n {
			return seen, fmt.Errorf("%d is out of range: a permutation of rank %d has the numbers 1 to %[2]d", v, n)
		}
		word, bit := &seen[uint32(v-1)/64], uint64(1)<<(uint32(v-1)%64)
		if *word&bit != 0 {
			return seen, fmt.Errorf("%d is repeated: a permutation of rank %d has each of 1 to %[2]d once", v, n)
		}
		*word |= bit
	}
	return seen, nil
}

// Monotone reports whether p is ascending, (1,2,...,n), or descending, (n,...,2,1). Every
// permutation of rank 2 or less is monotone.
func (p Perm) Monotone() bool {
	want, step := 1, 1
	if len(p) > 0 && p[0] != 1 {
		want, step = len(p), -1
	}
	for _, v := range p {
		if int(v) != want {
			return false
		}
		want += step
	}
	return true
}

// Inverse returns the permutation of the same rule with source and target
// swapped. It panics if p is invalid.
func (p Perm) Inverse() Perm {
	if err := p.Validate(); err != nil {
		panic(err)
	}
	inverse := make(Perm, len(p))
	for i, v := range p {
		inverse[v-1] = int32(i + 1)
	}
	return inverse
}

// String returns p in the form "(2,4,1,3)", or "()" for rank 0.
func (p Perm) String() string {
	return string(p.appendText(nil))
}

func (p Perm) appendText(dst []byte) []byte {
	dst = append(dst, '(')
	for i, v := range p {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = strconv.AppendInt(dst, int64(v), 10)
	}
	return append(dst, ')')
}
