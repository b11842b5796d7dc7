// Package synthetic invents synchronous rules, to stand in for the rule table
// of Huang et al. 2009, which is not public.
//
// The shares of binarizable and of monotone rules are the paper's. All else,
// ranks and words included, is only meant to be plausible, and says nothing
// about any language.
//
// Output depends on the seed and the stream alone. It uses PCG, SHA-256 and
// integer arithmetic, which no platform or Go release can change.
package synthetic

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Generator is one stream of permutations and rules. A permutation that it
// returns is valid until it returns another, so it serves one goroutine at a
// time. Once warm, it does not allocate.
type Generator struct {
	// Text has randomness of its own, so that a seed gives the same
	// permutations whether or not they are written out as rules.
	order, text random

	p          perm.Perm
	labels     []string // of the rule being written, in source order
	factorizer perm.Factorizer
}

// New returns a generator. Different streams of one seed are independent, so
// work items that each take their own can run in any order.
func New(seed, stream uint64) *Generator {
	// PCG states that differ in few bits give related sequences, and streams
	// are numbered 0, 1, 2. Hashing sets them far apart.
	le := binary.LittleEndian
	state := sha256.Sum256(le.AppendUint64(le.AppendUint64(nil, seed), stream))
	g := &Generator{p: make(perm.Perm, 0, maxRank)}
	g.order.Seed(le.Uint64(state[0:]), le.Uint64(state[8:]))
	g.text.Seed(le.Uint64(state[16:]), le.Uint64(state[24:]))
	return g
}
