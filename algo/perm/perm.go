// Package perm factors the permutations of synchronous rules.
//
// A block of a permutation is a run of its numbers that are also consecutive
// in value: nonterminals that form one span in both languages, and so can be
// replaced by a virtual nonterminal. Factoring nests blocks into a [Tree]
// whose nodes are as small as possible. Each node is straight, (1,2), or
// inverted, (2,1), or simple: a permutation of rank 4 or more, such as
// (2,4,1,3), with no block but itself and its single numbers.
//
// [Factor] and [Binarizable] answer for one permutation. A [Factorizer] does
// so for many without allocating, and offers each of the papers' algorithms.
//
// # Invalid permutations
//
// Check input with [Perm.Validate]. Given a Perm that fails the check, a
// function that reports success as a bool reports false, and [Factor],
// [Factorizer.Factor], [Trace] and [Perm.Inverse] panic with Validate's error.
package perm

import (
	"fmt"
	"strconv"
)

// A Perm lists, in target order, the 1-based source position of each
// nonterminal of a rule. Its length is the rule's rank.
type Perm []int32

// maxRank keeps the number of a tree's nodes, at most 2n-1, within an int32.
const maxRank = 1 << 30

// Validate returns an error unless p holds each number from 1 to len(p) once.
// The error names the first number that is out of range or repeated. A rank
// above 2³⁰ is an error too.
//
// It takes O(n) time, and does not allocate for a valid p of rank up to 64.
func (p Perm) Validate() error {
	var word [1]uint64
	_, err := p.validate(word[:])
	return err
}

// validate is Validate with the caller's memory for the set of numbers seen.
// It returns that memory, grown if need be.
func (p Perm) validate(seen []uint64) ([]uint64, error) {
	n := len(p)
	if n > maxRank {
		return seen, fmt.Errorf("rank %d is above the limit of %d", n, maxRank)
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

// Monotone reports whether p is (1,2,...,n) or (n,...,2,1), as every
// permutation of rank 2 or less is.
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
