// The figures of Zhang and Gildea 2007, Table 2, and the phrase rank, found
// without building a tree where that can be avoided.
//
// The idea is to give each piece of the alignment the least work that settles
// it. Most pieces are stars, one word and its links, which have one matched
// link and no smaller phrase pair. The others are knots. Nearly all of those
// fit in a matrix of bits, and only the rest need the general algorithms.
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
	for _, p := range pieces {
		links := keys[p.start:p.end]
		if count(p.lo == p.hi)|count(links[0].target() == links[len(links)-1].target()) == 0 {
			a.measureKnot(&m, links, p)
			continue
		}
		m.Matched++
		m.Choice = m.Choice || len(links) > 1 && countSure(links) != 1
	}
	m.BranchingFactor = max(m.BranchingFactor, min(m.Matched, 2))
	return m
}

func countSure(keys []key) (n int32) {
	for _, k := range keys {
		n += 1 - k.cost()
	}
	return n
}

// measureKnot adds to m the piece p, whose links are keys. It may leave out a
// branching factor of 2.
func (a *Analyzer) measureKnot(m *Measures, keys []key, p piece) {
	x := &a.matrix
	if !x.fill(keys, p) {
		a.graph.build(keys)
		m.PhraseRank = max(m.PhraseRank, a.phraseTree(keys).Rank())
		a.measureMatching(m)
		return
	}
	// Three rows give a rank of 2 at most, as any three phrases are binarizable.
	var tree shape
	if len(x.rows) > 3 || m.PhraseRank < 2 {
		tree = x.shiftReduce(x.rows)
		m.PhraseRank = max(m.PhraseRank, tree.rank, 2*int(count(len(x.rows) < x.targets)))
	}
	if x.mixed || !x.measureMatching(m, len(keys), tree) {
		a.graph.build(keys)
		a.measureMatching(m)
	}
}

// measureMatching adds to m the matching of a.graph.
func (a *Analyzer) measureMatching(m *Measures) {
	a.matcher.match(&a.graph)
	m.Matched += a.matcher.size
	m.Choice = m.Choice || a.matcher.choice()

	// This is the inverse of the permutation, whose tree has the same nodes.
	a.perm = a.matcher.appendInverse(a.perm[:0])
	if a.factorizer.Binarizable(a.perm) {
		return
	}
	tree := a.factorizer.Factor(a.perm)
	m.BranchingFactor = max(m.BranchingFactor, tree.BranchingFactor())
	for i := 0; i < tree.Len() && !m.LongNonBinary; i++ {
		lo, hi := tree.Node(i).Source()
		m.LongNonBinary = hi-lo+1 > longNode && len(tree.Node(i).Children()) > 2
	}
}
