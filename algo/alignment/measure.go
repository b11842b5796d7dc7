// The figures of Zhang and Gildea 2007, Table 2, and the phrase rank, found
// without building a tree where that can be avoided.
//
// The idea is to give each piece of the alignment the least work that settles
// it. Most are a single link, or a star, which is one word and its links, or
// span two words on one side: their size tells all. The others are knots.
// Nearly every knot fits in a matrix of bits, and only the rest need the
// general algorithms.
//
// Invariant: both trees join the pieces by straight nodes of two children, so
// each figure is a sum or a maximum over the pieces, but for those joins.
//
// Bound: a matrix has a constant size, so all is linear but the matching of
// the knots that need the general algorithm.

package alignment

// Measures sum up how hard an alignment is for a synchronous grammar.
type Measures struct {
	Links           int // distinct links
	Matched         int // links in the matching
	BranchingFactor int // of the matching's permutation
	PhraseRank      int // of the phrase tree
	// LongNonBinary reports whether, in the tree of the matching's permutation,
	// a node of 4 or more children covers more than 10 links.
	LongNonBinary bool
	Choice        bool // as in [Matching]
}

// longNode is the most links that a node can cover and not be long: the window
// within which Zhang and Gildea expect a phrase to hide any reordering.
const longNode = 10

// Measure returns what [Analyzer.Match], factoring its permutation, and
// [Analyzer.PhraseTree] would show, several times faster on real alignments.
// Its worst case is that of Match.
func (a *Analyzer) Measure(links []Link) Measures {
	keys := a.sorter.sort(links)
	pieces := a.cutter.cut(keys)
	m := Measures{Links: len(keys)}
	if len(pieces) > 1 {
		m.PhraseRank = 2
	}
	var knots, matched, choice int32
	for _, p := range pieces {
		first, last := keys[p.start], keys[p.end-1]
		// The words that the piece spans on its shorter side. If they are one
		// or two, all are matched, and only the choice remains to be found. Most
		// sentences soon show one, in a star that has two sure links.
		words := min(p.hi-p.lo, last.target()-first.target()) + 1
		choice |= count(words == 1) & count(first != last) & count((first|last).cost() == 0)
		settled := count(first == last) | choice&count(words <= 2)
		matched += settled * words
		pieces[knots] = p
		knots += 1 - settled
	}
	m.Matched, m.Choice = int(matched), choice == 1
	for _, p := range pieces[:knots] {
		a.measureKnot(&m, keys[p.start:p.end], p)
	}
	m.BranchingFactor = max(m.BranchingFactor, min(m.Matched, 2))
	return m
}

// measureKnot adds to m the piece p, whose links are keys. It may leave out a
// branching factor of 2.
func (a *Analyzer) measureKnot(m *Measures, keys []key, p piece) {
	x := &a.matrix
	if !x.fill(keys, p) {
		a.measureWideKnot(m, keys)
		return
	}
	// Three rows give a rank of 2 at most, as any three phrases are binarizable.
	var tree shape
	if len(x.rows) > 3 || m.PhraseRank < 2 {
		tree = x.shiftReduce(x.rows)
		m.PhraseRank = max(m.PhraseRank, tree.rank)
		if len(x.rows) < x.targets { // a run in one row hides straight nodes
			m.PhraseRank = max(m.PhraseRank, 2)
		}
	}
	if x.mixed || !x.measureMatching(m, len(keys), tree) {
		a.graph.build(keys)
		a.measureMatching(m)
	}
}

// measureWideKnot is measureKnot for a piece that does not fit in a matrix.
func (a *Analyzer) measureWideKnot(m *Measures, keys []key) {
	g := &a.graph
	g.build(keys)
	if min(g.sourceWords(), g.targetWords()) < len(keys) {
		m.PhraseRank = max(m.PhraseRank, a.phraseTree(keys).Rank())
		a.measureMatching(m)
		return
	}
	// One-to-one links are their own matching, and their two trees are alike.
	a.perm = g.permutation(a.perm)
	m.Matched += len(keys)
	m.PhraseRank = max(m.PhraseRank, a.measurePermutation(m))
}

// measureMatching adds to m the matching of a.graph.
func (a *Analyzer) measureMatching(m *Measures) {
	a.matcher.match(&a.graph)
	m.Matched += a.matcher.size
	m.Choice = m.Choice || a.matcher.choice()
	// The inverse of a permutation has a tree with the same nodes.
	a.perm = a.matcher.appendInverse(a.perm[:0])
	a.measurePermutation(m)
}

// measurePermutation adds to m the tree of a.perm, and returns its branching
// factor.
func (a *Analyzer) measurePermutation(m *Measures) int {
	if a.factorizer.Binarizable(a.perm) {
		return min(len(a.perm), 2)
	}
	tree := a.factorizer.Factor(a.perm)
	m.BranchingFactor = max(m.BranchingFactor, tree.BranchingFactor())
	// From the root down, which meets long nodes sooner.
	for i := tree.Len() - 1; i >= 0 && !m.LongNonBinary; i-- {
		lo, hi := tree.Node(i).Source()
		m.LongNonBinary = hi-lo+1 > longNode && len(tree.Node(i).Children()) > 2
	}
	return tree.BranchingFactor()
}
