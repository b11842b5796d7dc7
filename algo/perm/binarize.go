// Synchronous binarization: Algorithm 1 of Huang, Zhang, Gildea and Knight (2009).
//
// The algorithm reads the permutation once and keeps a stack of blocks. It pushes (shifts) each
// number, and then merges (reduces) the top two blocks for as long as they touch, meaning that one
// range of values starts just after the other ends. For (1,5,3,4,2):
//
//	read 1, 5, 3    stack: 1, 5, 3
//	read 4          stack: 1, 5, 3-4    then 1, 3-5
//	read 2          stack: 1, 2-5       then 1-5
//
// Merging greedily is safe, because every block inside a binarizable permutation is itself
// binarizable (their Lemma 2).
//
// Invariant: before each shift, no two neighbouring blocks on the stack touch. So the permutation
// is binarizable if and only if one block is left at the end. Merging as early as possible puts
// every split point as far right as it can go, which yields the canonical, left-heavy tree (their
// Theorem 2).
//
// Bound: there are n shifts. Each merge shortens the stack, so there are fewer than n merges. Each
// operation takes constant time, so the total is O(n).

package perm

// Binarizable reports whether p can be factored into straight and inverted nodes only. It takes
// O(n) time, and does not allocate up to rank 64.
func Binarizable(p Perm) bool {
	var stack [64]span
	return binarizable(p, resize(stack[:], len(p)))
}

// Binarizable reports whether p can be factored into straight and inverted nodes only. It builds no
// tree, so it is faster than [Factorizer.Binarize].
func (f *Factorizer) Binarizable(p Perm) bool {
	f.spans = resize(f.spans, len(p))
	return binarizable(p, f.spans)
}

// binarizable implements Binarizable. The scratch space stack must be at least as long as p.
func binarizable(p Perm, stack []span) bool {
	blocks := mergeBlocks(p, stack)
	// Spans that touch never overlap, so merging everything into 1..n also proves that p is valid.
	return len(blocks) == 0 || len(blocks) == 1 && blocks[0] == span{1, int32(len(p))}
}

// mergeBlocks runs the algorithm, and returns the blocks that are left on the stack.
func mergeBlocks(p Perm, stack []span) []span {
	depth := 0
	for _, v := range p {
		top := span{v, v}
		for depth > 0 && stack[depth-1].touches(top) {
			depth--
			top = top.union(stack[depth])
		}
		stack[depth] = top
		depth++
	}
	return stack[:depth]
}

// BranchingFactor returns the [Tree.BranchingFactor] of the tree of p, which must be valid. It first
// shrinks each binarizable block to a single number, which leaves the simple nodes as they are. Long
// rules consist mostly of such blocks, so this is faster than [Factorizer.Factor].
func (f *Factorizer) BranchingFactor(p Perm) int {
	f.spans = resize(f.spans, len(p))
	blocks := mergeBlocks(p, f.spans)
	if len(blocks) <= 1 {
		return min(len(p), 2)
	}
	if len(blocks) == 4 { // No two of them touch, so they form a simple node.
		return 4
	}
	f.shrunk = resize(f.shrunk, len(p)+len(blocks))
	shrunk, owner := f.shrunk[:len(blocks)], f.shrunk[len(blocks):] // owner[v-1] is the block that starts at v.
	for i, b := range blocks {
		owner[b.lo-1] = int32(i)
	}
	for position, below := int32(1), int32(0); int(below) < len(p); position++ {
		shrunk[owner[below]], below = position, blocks[owner[below]].hi
	}
	return f.Factor(shrunk).BranchingFactor()
}

// Binarize returns the canonical binary tree of p, or nil and false if p is not binarizable. The
// canonical tree is the left-heavy one: [[1,2],3] and not [1,[2,3]]. Binarize takes O(n) time.
func (f *Factorizer) Binarize(p Perm) (*Tree, bool) {
	if f.begin(p) != nil {
		return nil, false
	}
	for _, v := range p {
		f.shift(v)
		for top := len(f.stack) - 1; top > 0 && f.spanAt(top-1).touches(f.spanAt(top)); top-- {
			f.reduce(top - 1)
		}
	}
	if len(f.stack) > 1 {
		return nil, false
	}
	return &f.tree, true
}

// touches reports whether one of s and t starts just after the other ends.
func (s span) touches(t span) bool {
	return s.hi+1 == t.lo || t.hi+1 == s.lo
}
