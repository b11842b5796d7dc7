// A fast computation of the phrase rank and of the measures in Table 2 of Zhang and Gildea (2007).
// It avoids building a tree wherever possible.
//
// Nearly every alignment fits in a bit matrix of 64 by 64 words (see matrix.go). A longer one is cut
// into independent pieces (see piece.go), and as many pieces as fit are measured in one matrix. The
// general algorithms in match.go and phrase.go are needed only for a piece that is too large for a
// matrix, and for matching possible links.
//
// Invariant: the permutation tree and the phrase tree both join the pieces by straight binary
// nodes. So apart from those nodes, each measure is a sum or a maximum over the pieces.
//
// Bound: a matrix has constant size, so the time is linear, except for matching the pieces that
// need the general algorithm.

package alignment

// Measures summarizes how hard an alignment is for a synchronous grammar to derive.
type Measures struct {
	Links           int // the number of distinct links
	Matched         int // the number of links in the matching
	BranchingFactor int // the branching factor of the matching's permutation
	PhraseRank      int // the greatest number of children in the phrase tree
	// LongNonBinary reports whether the tree of the matching's permutation has a node of 4 or more
	// children that covers more than 10 links.
	LongNonBinary bool
	Choice        bool // the same as [Matching.Choice]
}

// longNode is the greatest number of links that a node can cover without counting as long. Zhang
// and Gildea expect a phrase of up to this length to hide any reordering inside it.
const longNode = 10

// A measurement accumulates the measures of the parts of an alignment.
type measurement struct {
	Measures
	// Every best matching has a branching factor of at least floor, if it has two links. Some best
	// matching has a branching factor of at most max(floor, ceiling).
	floor, ceiling int
	// tries is how many matchings of each tangle may be tried in order to make those bounds meet.
	tries int
}

// addNode records a node of the matching's tree that has more than two children.
func (m *measurement) addNode(children, links int) {
	m.BranchingFactor = max(m.BranchingFactor, children)
	m.LongNonBinary = m.LongNonBinary || links > longNode
}

// Measure returns the measures of an alignment. The results are the same as from calling
// [Analyzer.Match], factoring the matching's permutation, and calling [Analyzer.PhraseTree], but
// Measure is several times faster on real alignments. Its worst-case time is the same as that of
// Match.
func (a *Analyzer) Measure(links []Link) Measures {
	m := measurement{floor: 2}
	a.measure(&m, links)
	return m.Measures
}

// The search of a tangle does not count its steps. It tries at most tangleTries matchings, and only
// if the work limit is at least ampleWork, which is far more than that can take.
const (
	tangleTries = 256
	ampleWork   = 1 << 20
)

// MeasureLeast returns the results of [Analyzer.Measure] and of [Analyzer.LeastBranching]. On real
// alignments it takes little longer than Measure alone, because measuring nearly always reveals the
// least branching factor. In that case the [Least] has no Links, and it is proven even if
// LeastBranching would have given up.
func (a *Analyzer) MeasureLeast(links []Link, maxWork int64) (Measures, Least) {
	m := measurement{floor: 2}
	if maxWork >= ampleWork {
		m.tries = tangleTries
	}
	a.measure(&m, links)
	least := Least{BranchingFactor: m.BranchingFactor}
	switch {
	case m.ceiling <= m.floor:
		least.BranchingFactor = min(m.floor, m.Matched)
	case m.Choice:
		least = a.LeastBranching(links, maxWork)
	}
	return m.Measures, least
}

// measure sets m to the measures of links.
func (a *Analyzer) measure(m *measurement, links []Link) {
	if !a.measureMatrix(m, links) {
		a.measurePieces(m, a.sorter.sort(links))
	}
	m.BranchingFactor = max(m.BranchingFactor, min(m.Matched, 2))
}

// measureMatrix adds the measures of links to m, and reports true, if they fit in a matrix.
func (a *Analyzer) measureMatrix(m *measurement, links []Link) bool {
	if !a.matrix.fill(links) {
		return false
	}
	if a.matrix.measure(m); !a.matrix.sure {
		a.graph.build(a.resorter.sort(links))
		a.measureMatching(m)
	}
	return true
}

// measurePieces adds the measures of keys to m, a few pieces at a time.
func (a *Analyzer) measurePieces(m *measurement, keys []key) {
	pieces := a.cutter.cut(keys)
	if len(pieces) > 1 {
		m.PhraseRank = 2
	}
	for len(pieces) > 0 {
		source, target := pieces[0].lo, keys[pieces[0].start].target()
		n := 1
		for n < len(pieces) && max(pieces[n].hi-source, keys[pieces[n].end-1].target()-target) < matrixWords {
			n++
		}
		run := keys[pieces[0].start:pieces[n-1].end]
		pieces = pieces[n:]
		a.renumbered = resize(a.renumbered, len(run))
		for i, k := range run {
			a.renumbered[i] = Link{k.source() - source, k.target() - target, k.cost() == 1}
		}
		if !a.measureMatrix(m, a.renumbered) {
			a.measureWidePiece(m, run)
		}
	}
}

// measureWidePiece adds to m the measures of a piece that spans more words than a matrix has.
func (a *Analyzer) measureWidePiece(m *measurement, keys []key) {
	g := &a.graph
	g.build(keys)
	switch {
	case max(g.sourceWords(), g.targetWords()) <= matrixWords: // It fits without its unaligned words.
		a.renumbered = resize(a.renumbered, len(keys))
		for i, e := range g.edges {
			a.renumbered[i] = Link{e.source, e.target, e.cost == 1}
		}
		a.measureMatrix(m, a.renumbered)
	case min(g.sourceWords(), g.targetWords()) == len(keys):
		// The links are one-to-one. So they are their own matching, and the phrase tree has the
		// same shape as the permutation tree.
		a.perm = g.permutation(a.perm)
		children := a.measurePermutation(m)
		m.Links, m.Matched = m.Links+len(keys), m.Matched+len(keys)
		m.PhraseRank, m.floor = max(m.PhraseRank, children), max(m.floor, children)
	default:
		m.PhraseRank = max(m.PhraseRank, a.phraseTree(keys).Rank())
		a.measureMatching(m)
	}
}

// measureMatching matches a.graph and adds the measures of the matching to m.
func (a *Analyzer) measureMatching(m *measurement) {
	a.matcher.match(&a.graph)
	m.Links, m.Matched = m.Links+len(a.graph.edges), m.Matched+a.matcher.size
	m.Choice = m.Choice || a.matcher.choice()
	// A permutation and its inverse have trees of the same shape, so either will do.
	a.perm = a.matcher.appendInverse(a.perm[:0])
	m.ceiling = max(m.ceiling, a.measurePermutation(m))
}

// measurePermutation adds the measures of the tree of a.perm to m, and returns the tree's branching
// factor.
func (a *Analyzer) measurePermutation(m *measurement) int {
	if a.factorizer.Binarizable(a.perm) {
		return min(len(a.perm), 2)
	}
	tree := a.factorizer.Factor(a.perm)
	m.BranchingFactor = max(m.BranchingFactor, tree.BranchingFactor())
	// Start at the root, where long nodes are found soonest.
	for i := tree.Len() - 1; i >= 0 && !m.LongNonBinary; i-- {
		lo, hi := tree.Node(i).Source()
		m.LongNonBinary = hi-lo+1 > longNode && len(tree.Node(i).Children()) > 2
	}
	return tree.BranchingFactor()
}
