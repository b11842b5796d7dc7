// The nodes of the phrase tree of a matrix. This is the shift-reduce algorithm of Zhang and Gildea
// (2007, section 4), with sets of source words in place of single numbers.
//
// The algorithm shifts one block at a time. It reduces the top few blocks of the stack whenever
// they form a phrase pair, that is, whenever no other block links into the source span that they
// cover. The resulting tree branches to the left in target order. It has the same rank as the
// phrase tree, which branches to the left in source order.
//
// The links of a matching that lie in a phrase pair are consecutive in both sentences. So each node
// of the matching's tree that has more than two children belongs to one node of the phrase tree. It
// orders some of that node's parts: its children, and the matched links that belong to no child.
//
// Invariant: before each shift, no run of blocks on the stack is a phrase pair, except for a single
// block that has already been reduced.
//
// Bound: a shift may walk the whole stack, so the time is O(n²) for n words. But n is at most 64,
// and the walk stops as soon as the span contains a word that links to a later block.

package alignment

// A node is a node of the phrase tree of a matrix, as three sets of source words.
type node struct {
	sources uint64
	heads   uint64 // the first word of each child
	loose   uint64 // the words that belong to no child
}

// shiftReduce returns the nodes of the phrase tree of blocks that are not inside a block. Unless all
// is set, it omits those with at most three parts, which are binary. It overwrites blocks with its
// stack.
func (x *matrix) shiftReduce(blocks []block, all bool) []node {
	var earlier, later, n uint64
	after := x.after[:len(blocks)]
	for i := len(blocks) - 1; i >= 0; i-- {
		after[i] = later
		later |= blocks[i].sources
	}
	always := uint64(count(all))
	depth := 0
	for next, later := range after {
		sources, loose := blocks[next].sources, blocks[next].loose
		top := &blocks[depth]
		top.sources, top.loose, top.before = sources, loose, earlier
		earlier |= sources
		// From here on, these sets accumulate over the blocks from i to the top of the stack.
		heads := lowest(sources)
		for i := depth - 1; i >= 0; i-- {
			b := &blocks[i]
			if sources |= b.sources; intrudes(later, sources) {
				break
			}
			if heads, loose = heads|lowest(b.sources), loose|b.loose; intrudes(b.before, sources) {
				continue
			}
			x.nodes[n%matrixWords] = node{sources, heads &^ loose, loose}
			n += uint64(count(hasFour(heads&^loose|loose&x.matched))) | always
			b.sources, b.loose = sources, 0
			depth, heads, loose = i, lowest(sources), 0
		}
		depth++
	}
	return x.nodes[:n]
}

// hasFour reports whether set has at least four members. Unlike counting them, it cannot compile to
// a call, which would force the variables of the caller's loop out of their registers.
func hasFour(set uint64) bool {
	set &= set - 1
	set &= set - 1
	return set&(set-1) != 0
}

// intrudes reports whether others has a member in the span from the least to the greatest member of
// set.
func intrudes(others, set uint64) bool { return lowest(others&(set|-set))-1 < set }
