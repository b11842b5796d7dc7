package perm

// A Factorizer factors permutations and reuses its memory from one call to the next. Once a method
// has processed a permutation of some rank, it does not allocate again for that rank or any lower
// rank.
//
// The zero value is ready to use. A [Tree] that a method returns is valid only until the next call
// of any method. A Factorizer is not safe for concurrent use.
type Factorizer struct {
	tree  Tree
	stack []int32 // the nodes that have no parent yet, in target order

	seen       []uint64   // for validation
	spans      []span     // for Binarizable, which builds no tree
	shrunk     Perm       // for BranchingFactor
	candidates candidates // for Factor
}

// Binarize, ShiftReduce and Factor are all shift-reduce parsers, and build their trees with begin,
// shift and reduce. They differ only in how they find the blocks to reduce.

// begin validates p, empties the tree and the stack, and reserves enough room in both for p.
func (f *Factorizer) begin(p Perm) (err error) {
	if f.seen, err = p.validate(f.seen); err != nil {
		return err
	}
	t, n := &f.tree, len(p)
	t.nodes = resize(t.nodes, 2*n)[:0]
	t.children = resize(t.children, 2*n)[:0]
	t.follower = resize(t.follower, n)
	t.branching = min(n, 1)
	f.stack = resize(f.stack, n)[:0]
	return nil
}

// shift pushes a leaf for the source position v.
func (f *Factorizer) shift(v int32) {
	f.push(span{v, v})
}

// reduce replaces the nodes f.stack[depth:], which must form a block, with a new node that has them
// as its children. It takes time linear in the number of children.
func (f *Factorizer) reduce(depth int) {
	t, children := &f.tree, f.stack[depth:]
	block := t.nodes[children[0]].span
	for _, child := range children {
		block = block.union(t.nodes[child].span)
		t.children = append(t.children, child)
	}
	if len(children) > 2 {
		for i, child := range children {
			if lo := t.nodes[child].lo; lo != block.lo {
				t.follower[lo-1] = int32(i)
			}
		}
	}
	t.branching = max(t.branching, len(children))
	f.stack = f.stack[:depth]
	f.push(block)
}

// push adds a node with span s to the tree and to the stack. The node's children are the entries
// appended to Tree.children since the previous node was added.
func (f *Factorizer) push(s span) {
	t := &f.tree
	f.stack = append(f.stack, int32(len(t.nodes)))
	t.nodes = append(t.nodes, node{s, int32(len(t.children))})
}

// spanAt returns the span of the node at the given depth of the stack, where
// 0 is the bottom.
func (f *Factorizer) spanAt(depth int) span {
	return f.tree.nodes[f.stack[depth]].span
}

// resize returns a slice of length n with arbitrary contents. It reuses the memory of s if that is
// large enough.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
