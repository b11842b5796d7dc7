// A fast computation of the phrase rank and of the measures in Table 2 of Zhang and Gildea (2007).
// It avoids building a tree wherever possible.
//
// The alignment is first cut into independent pieces (see piece.go), and each piece is handled by
// the cheapest method that works for it:
//
//   - Most pieces are a single link, or a star (one word with several links), or span only two
//     words on one side. Their measures follow from their size.
//   - The other pieces are called knots. Nearly every knot fits in a bit matrix of 64 by 64 words
//     (see matrix.go).
//   - The remaining knots need the general algorithms in match.go and phrase.go.
//
// For example, the links 0-0 1-1 1-2 2-5 3-3 4-4 form a single link, a star, and a knot of three
// links.
//
// Invariant: the permutation tree and the phrase tree both join the pieces by straight binary
// nodes. So apart from those nodes, each measure is a sum or a maximum over the pieces.
//
// Bound: a matrix has constant size, so the time is linear, except for matching the knots that need
// the general algorithm.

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

// Measure returns the measures of an alignment. The results are the same as from calling
// [Analyzer.Match], factoring the matching's permutation, and calling [Analyzer.PhraseTree], but
// Measure is several times faster on real alignments. Its worst-case time is the same as that of
// Match.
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
		// words is the length of the piece on its shorter side. If that is one or two, all those
		// words are matched, and the only open question is whether there is a choice of matching.
		// In most sentences an early star with two sure links answers that question, and then such
		// pieces need no further work.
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

// measureKnot adds the measures of the piece p, whose links are keys, to m. It need not record a
// branching factor of 2, because Measure does so at the end.
func (a *Analyzer) measureKnot(m *Measures, keys []key, p piece) {
	x := &a.matrix
	if !x.fill(keys, p) {
		a.measureWideKnot(m, keys)
		return
	}
	// Any three phrases are binarizable, so three rows give a phrase rank of at most 2.
	var tree shape
	if len(x.rows) > 3 || m.PhraseRank < 2 {
		tree = x.shiftReduce(x.rows)
		m.PhraseRank = max(m.PhraseRank, tree.rank)
		if len(x.rows) < x.targets { // a run that was merged into one row contains straight nodes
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
	// The links are one-to-one. So they are their own matching, and the phrase tree has the same
	// shape as the permutation tree.
	a.perm = g.permutation(a.perm)
	m.Matched += len(keys)
	m.PhraseRank = max(m.PhraseRank, a.measurePermutation(m))
}

// measureMatching matches a.graph and adds the measures of the matching to m.
func (a *Analyzer) measureMatching(m *Measures) {
	a.matcher.match(&a.graph)
	m.Matched += a.matcher.size
	m.Choice = m.Choice || a.matcher.choice()
	// A permutation and its inverse have trees of the same shape, so either will do.
	a.perm = a.matcher.appendInverse(a.perm[:0])
	a.measurePermutation(m)
}

// measurePermutation adds the measures of the tree of a.perm to m, and returns the tree's branching
// factor.
func (a *Analyzer) measurePermutation(m *Measures) int {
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
