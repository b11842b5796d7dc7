// Synchronous binarization: Huang, Zhang, Gildea and Knight 2009, Algorithm 1.
//
// The idea is to read the permutation once, keeping a stack of blocks, and to
// merge the top two whenever their spans touch. Greed is safe, because a block
// inside a binarizable permutation is itself binarizable (their Lemma 2).
//
// Invariant: before each shift, no two neighbours on the stack touch. So the
// permutation is binarizable exactly if one block is left at the end. Merging
// as early as possible puts every split as far right as it can go, which makes
// the tree the canonical, left-heavy one (their Theorem 2).
//
// Bound: there are n shifts, and each merge shortens the stack, so there are
// fewer than n merges. Each takes constant time, which gives O(n).

package perm

// Binarizable reports whether p has a tree of straight and inverted nodes
// alone. It takes O(n) time, and does not allocate up to rank 64.
func Binarizable(p Perm) bool {
	var stack [64]span
	return binarizable(p, resize(stack[:], len(p)))
}

// Binarizable reports whether p has a tree of straight and inverted nodes
// alone. It builds no tree, and so is faster than [Factorizer.Binarize].
func (f *Factorizer) Binarizable(p Perm) bool {
	f.spans = resize(f.spans, len(p))
	return binarizable(p, f.spans)
}

// binarizable needs a stack as long as p.
func binarizable(p Perm, stack []span) bool {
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
	// Spans that touch share no number, so reaching 1..n also validates p.
	return depth == 0 || depth == 1 && stack[0] == span{1, int32(len(p))}
}

// Binarize returns the canonical binarization tree of p, or nil and false if
// p is not binarizable. It takes O(n) time.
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
