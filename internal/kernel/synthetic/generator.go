// Package synthetic generates synthetic synchronous rules, as a substitute for the rule table of
// Huang et al. (2009), which is not public. A [Generator] produces permutations and rules one at a
// time, and a [Recipe] describes a whole file of them.
//
// The proportions of binarizable rules and of monotone rules match the paper. Everything else,
// including the ranks and the words, is only meant to be plausible, and says nothing about any real
// language.
//
// The output depends only on the seed and the stream number. It is computed with PCG, SHA-256 and
// integer arithmetic, so it is the same on every platform and with every Go release.
package synthetic

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/rulefold/rulefold/algo/perm"
)

// A Generator produces one stream of permutations and rules. A returned permutation is valid until
// the next one is requested, so a Generator is not safe for concurrent use. Once its buffers have
// grown, it does not allocate.
type Generator struct {
	// The text of rules has its own random source, so that a seed gives the same permutations
	// whether or not they are written out as rules.
	order, text random

	p          perm.Perm
	labels     []string // the nonterminals of the rule being written, in source order
	factorizer perm.Factorizer
}

// New returns the generator for one stream of a seed. Different streams are independent, so work
// items that each use their own stream can run in any order.
func New(seed, stream uint64) *Generator {
	// PCG states that differ in only a few bits give correlated sequences, and streams are numbered
	// consecutively. Hashing the seed and stream makes the states unrelated.
	le := binary.LittleEndian
	state := sha256.Sum256(le.AppendUint64(le.AppendUint64(nil, seed), stream))
	g := &Generator{p: make(perm.Perm, 0, maxRank)}
	g.order.Seed(le.Uint64(state[0:]), le.Uint64(state[8:]))
	g.text.Seed(le.Uint64(state[16:]), le.Uint64(state[24:]))
	return g
}
