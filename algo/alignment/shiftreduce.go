// The shape of a small phrase tree, by shift-reduce: Zhang and Gildea 2007,
// section 4, with sets of words in place of numbers.
//
// The idea is to shift one target word at a time, and to reduce the top few
// blocks of the stack whenever no other target word links into the source span
// that they cover. That grows the tree that branches left in target order,
// whose rank is the same as in source order. For a matching, its nodes of more
// than two children are those of the permutation tree.
//
// Invariant: before each shift, no run of blocks is a phrase pair, except a
// single block that has been reduced.
//
// Bound: a shift may walk the whole stack, which gives O(n²) for n words. But
// n is at most 64, and the walk ends once the span holds a later word's link.

package alignment

import "math/bits"

// A block is a row of a matrix, or a phrase pair that rows were reduced to.
type block struct {
	sources uint64 // the source words that it links to
	before  uint64 // those that earlier target words link to
	covered uint64 // sources if it is a phrase pair, and otherwise empty
}

// A shape gives the extremes among the nodes of a phrase tree.
type shape struct {
	rank int // the most children
	// The most parts that a matching can have to order within one node: each
	// child is one, and so is each matched link that is in no child. It is
	// not counted for a node of one or two blocks.
	parts  int
	widest int // the most source words under a node of more than two children
}

// shiftReduce returns the shape of the phrase tree of rows, none of them empty.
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
		// What the blocks from i to the top hold.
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

// hull returns the shortest run of bits that holds a set, which is not empty.
func hull(set uint64) uint64 {
	return (set | -set) & (^uint64(0) >> (bits.LeadingZeros64(set|1) & 63))
}
