package perm

// A Factorizer holds the memory that factoring needs. A method that has run
// once does not allocate again for any permutation of that rank or less.
//
// The zero value is ready to use. A [Tree] that a method returns is valid
// until the next call of any method, so a Factorizer serves one goroutine at a
// time.
type Factorizer struct {
	tree  Tree
	stack []int32 // the nodes that have no parent yet, in target order

	seen       []uint64   // for validation
	spans      []span     // for Binarizable, which builds no tree
	candidates candidates // for Factor
}

// The algorithms are all shift-reduce parsers, and build their tree through
// begin, shift and reduce. They differ only in how they find what to reduce.

// begin validates p, empties the tree and the stack, and makes room in them
// for p.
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

// reduce replaces f.stack[depth:], which must form a block, with a new node
// that has them as children. It takes time linear in their number.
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

// push adds a node to the tree and the stack. Its children are those that
// were recorded since the last node.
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

// resize returns a slice of length n with arbitrary contents, in the memory
// of s if that is large enough.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
