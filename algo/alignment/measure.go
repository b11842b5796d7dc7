// The figures of Zhang and Gildea 2007, Table 2, and the phrase rank, without
// building a tree.
//
// Most of a real alignment is a monotone chain of tiny phrase pairs. The idea
// is to cut it wherever no link crosses or shares a word over the cut, and to
// peel off the pieces that are stars: one word and its links. A star has one
// matched link and no smaller phrase pair. What remains are the knots.
//
// Invariant: a piece shares no word and no crossing with the rest, so the
// matching of the knots is the same without the stars, and in either tree the
// pieces are joined by straight nodes of two children.
//
// Bound: all is linear but the matching of the knots.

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
	knots, stars, choice := a.peel(keys)
	m := Measures{Links: len(keys), Matched: stars, Choice: choice}
	pieces := stars
	if len(knots) > 0 {
		pieces++
		a.graph.build(knots)
		a.matcher.match(&a.graph)
		m.Matched += a.matcher.size
		m.Choice = m.Choice || a.matcher.choice()
		m.BranchingFactor, m.LongNonBinary = a.branchingFactor()
		m.PhraseRank = a.phraseRank(knots)
	}
	m.BranchingFactor = max(m.BranchingFactor, min(m.Matched, 2))
	if pieces > 1 {
		m.PhraseRank = max(m.PhraseRank, 2)
	}
	return m
}

// peel removes the stars from keys, in place. It returns their number, and
// whether any has more than one best link.
func (a *Analyzer) peel(keys []key) (knots []key, stars int, choice bool) {
	// The least source word from each link on.
	floor := resize(a.floor, len(keys)+1)
	a.floor = floor
	least := int32(MaxWords)
	floor[len(keys)] = least
	for i := len(keys) - 1; i >= 0; i-- {
		least = min(least, keys[i].source())
		floor[i] = least
	}

	kept, start := 0, 0
	var ceiling, sure int32
	for i, k := range keys {
		ceiling = max(ceiling, k.source())
		sure += 1 - k.cost()
		if ceiling >= floor[i+1] || i+1 < len(keys) && keys[i+1].target() == k.target() {
			continue
		}
		if keys[start].target() == k.target() || floor[start] == ceiling {
			stars++
			choice = choice || i > start && sure != 1
		} else {
			kept += copy(keys[kept:], keys[start:i+1])
		}
		start, sure = i+1, 0
	}
	return keys[:kept], stars, choice
}

// branchingFactor returns that of a.matcher's matching if it is above 2, and
// whether the matching is long non-binary.
func (a *Analyzer) branchingFactor() (factor int, long bool) {
	m := &a.matcher
	// Each matched source word's edge gives its place in target order.
	places := resize(a.floor, len(m.edges))
	var n int32
	for _, t := range m.targets {
		if t.mate != free {
			n++
			places[t.mate] = n
		}
	}
	a.perm = a.perm[:0]
	for _, s := range m.sources {
		if s.mate != free {
			a.perm = append(a.perm, places[s.mate])
		}
	}
	if a.factorizer.Binarizable(a.perm) {
		return 0, false
	}
	tree := a.factorizer.Factor(a.perm)
	for i := range tree.Len() {
		lo, hi := tree.Node(i).Source()
		long = long || hi-lo >= longNode && len(tree.Node(i).Children()) > 2
	}
	return tree.BranchingFactor(), long
}

// phraseRank returns that of keys, whose graph is a.graph.
func (a *Analyzer) phraseRank(keys []key) int {
	g := &a.graph
	a.blocks = resize(a.blocks, g.targets())
	for t := range a.blocks {
		start, end := g.targetStart[t], g.targetStart[t+1]
		a.blocks[t] = block{lo: g.sourceStart[g.edges[start].source], hi: g.sourceStart[g.edges[end-1].source+1], size: end - start}
	}
	if rank, _, ok := shiftReduce(a.blocks); ok {
		return rank
	}
	return a.phraseTree(keys).Rank()
}
