// The shape of the phrase tree of a matrix. This is the shift-reduce algorithm of Zhang and Gildea
// (2007, section 4), with sets of source words in place of single numbers.
//
// The algorithm shifts one target word at a time. It reduces the top few blocks of the stack
// whenever they form a phrase pair, that is, whenever no other target word links into the source
// span that they cover. The resulting tree branches to the left in target order. It has the same
// rank as the phrase tree, which branches to the left in source order. If the links are a matching,
// the nodes with more than two children are the same as in the permutation tree.
//
// Invariant: before each shift, no run of blocks on the stack is a phrase pair, except for a single
// block that has already been reduced.
//
// Bound: a shift may walk the whole stack, so the time is O(n²) for n words. But n is at most 64,
// and the walk stops as soon as the span contains a word that links to a later target word.

package alignment

import "math/bits"

// A block is an entry of the stack: either one row of the matrix, or several rows that were reduced
// to a phrase pair.
type block struct {
	sources uint64 // the source words that the block links to
	before  uint64 // the source words that earlier target words link to
	covered uint64 // equal to sources if the block is a phrase pair, and otherwise empty
}

// A shape contains maximum values over the nodes of a phrase tree.
type shape struct {
	rank int // the greatest number of children
	// parts is the greatest number of parts that a matching may have to order within one node. Each
	// child is a part, and so is each matched link that belongs to no child. Nodes made of one or
	// two blocks are ignored.
	parts  int
	widest int // the most source words under any node of more than two children
}

// shiftReduce returns the shape of the phrase tree of rows. No row may be empty.
func (x *matrix) shiftReduce(rows []uint64) shape {
	var later uint64
	for t := len(rows) - 1; t >= 0; t-- {
		x.after[t] = later
		later |= rows[t]
	}
	var tree shape
	var earlier uint64
	depth := 0
	for t, row := range rows {
		x.stack[depth] = block{sources: row, before: earlier}
		earlier |= row
		// These variables accumulate over the blocks from i to the top of the stack.
		var sources, covered uint64
		children := 0
		for i, after := depth, x.after[t]; i >= 0; i-- {
			b := &x.stack[i]
			sources |= b.sources
			span := hull(sources)
			if span&after != 0 {
				break
			}
			covered |= b.covered
			children += int(count(b.covered != 0))
			if span&b.before != 0 {
				continue
			}
			tree.rank = max(tree.rank, children)
			if blocks := depth - i + 1; blocks > 2 {
				tree.parts = max(tree.parts, min(blocks, children+bits.OnesCount64(sources&^covered)))
				tree.widest = max(tree.widest, bits.OnesCount64(sources)*int(count(children > 2)))
			}
			b.sources, b.covered = sources, sources
			depth, covered, children = i, sources, 1
		}
		depth++
	}
	return tree
}

// hull returns the shortest contiguous run of bits that contains set, which must not be empty.
func hull(set uint64) uint64 {
	return (set | -set) & (^uint64(0) >> (bits.LeadingZeros64(set|1) & 63))
}
