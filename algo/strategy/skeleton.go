// The skeleton of a rule is what remains of its permutation when each binarizable block is replaced
// by one nonterminal. For example, the skeleton of (2,3,6,5,1,4) is (2,4,1,3). A rule has the same
// simple nodes as its skeleton, and so the same cost under every objective (see searcher.go).
//
// The rules of a real table have far fewer skeletons than permutations, and finding a skeleton is
// several times faster than factoring. So costs are cached by skeleton.

package strategy

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

// maxSkeletonRank is the highest rank for appendSkeleton, which stores a block as a bit set.
const maxSkeletonRank = 64

// appendSkeleton appends the skeleton of p to dst, one byte for each number. It is Algorithm 1 of
// the paper, which leaves the skeleton on its stack.
func appendSkeleton(dst []byte, p perm.Perm) []byte {
	var stack [maxSkeletonRank + 1]uint64 // stack[0] stays empty, and so is adjacent to no block
	depth := 0
	for _, position := range p {
		block := uint64(1) << (position - 1)
		for ; (block<<1|block>>1)&stack[depth] != 0; depth-- {
			block |= stack[depth]
		}
		depth++
		stack[depth] = block
	}
	blocks, starts := stack[1:depth+1], uint64(0)
	for _, block := range blocks {
		starts |= block & -block
	}
	for _, block := range blocks {
		dst = append(dst, byte(bits.OnesCount64(starts&(block^(block-1)))))
	}
	return dst
}
