// Factorization into nodes of at most k children: section 4 of Zhang and Gildea (2007).
//
// This algorithm generalizes the one in binarize.go, which looks only at the top two blocks of the
// stack. After each shift, it walks down the stack through at most k blocks. It reduces them as
// soon as they have the paper's partition property: together they contain every number between
// their least and their greatest. For example, with 5, 7, 4, 6 on the stack, the top two and the
// top three blocks leave gaps, but all four cover 4-7 and are reduced.
//
// Invariant: before each shift, no run of 2 to k neighbours on the stack forms a block. So a new
// block must end at the top of the stack. The shortest new block contains no smaller block of
// children, which makes it straight, inverted or simple.
//
// Bound: a walk takes at most k steps. There is one walk after each shift or reduction, and there
// are fewer than 2n of those. The total time is O(nk), or O(n²) with no limit on k.

package perm

// ShiftReduce returns the same tree as [Factorizer.Factor] if the branching factor of p is at most
// k. Otherwise it returns nil and false. It takes O(nk) time.
func (f *Factorizer) ShiftReduce(p Perm, k int) (*Tree, bool) {
	if k < min(len(p), 2) || f.begin(p) != nil {
		return nil, false
	}
	for _, v := range p {
		f.shift(v)
		for depth := f.shortestBlock(k); depth >= 0; depth = f.shortestBlock(k) {
			f.reduce(depth)
		}
	}
	if len(f.stack) > 1 {
		return nil, false
	}
	return &f.tree, true
}

// shortestBlock returns the greatest depth such that f.stack[depth:] has 2 to k nodes and forms a
// block. It returns -1 if there is no such depth.
func (f *Factorizer) shortestBlock(k int) int {
	top := len(f.stack) - 1
	block := f.spanAt(top)
	covered := block.width()
	for depth := top - 1; depth >= 0 && top-depth < k; depth-- {
		s := f.spanAt(depth)
		block = block.union(s)
		covered += s.width()
		if covered == block.width() {
			return depth
		}
	}
	return -1
}
