// Factorization into nodes of at most k children: Zhang and Gildea 2007,
// section 4.
//
// The idea is that of binarization, looking deeper. After each shift, walk
// down as many as k blocks of the stack, and reduce as soon as those passed
// have the partition property: they cover as many numbers as their span is
// wide.
//
// Invariant: before each shift, no run of 2 to k neighbours on the stack forms
// a block. A new block must therefore end at the top, and the shortest one
// holds no smaller block of children: it is straight, inverted or simple.
//
// Bound: a walk takes at most k steps and follows a shift or a reduction, of
// which there are fewer than 2n. That gives O(nk), or O(n²) with no limit on k.

package perm

// ShiftReduce returns the same tree as [Factorizer.Factor] if its branching
// factor is at most k, and otherwise nil and false. It takes O(nk) time.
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

// shortestBlock returns the greatest depth from which the rest of the stack is
// a block of 2 to k nodes, or -1 if there is none.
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
