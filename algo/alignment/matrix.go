// The fast path of [Analyzer.Measure], for alignments of at most 64 words on each side. A set of
// words fits in a uint64, and the alignment is a matrix with one bit for each link.
//
// Real alignments are nearly diagonal, so the work is done in stages. Each stage is slower than the
// one before it, and sees less of the alignment:
//
//  1. Every row is matched greedily, which nearly always gives the size of a maximum matching.
//  2. The pieces (see piece.go) of up to three rows are set aside, because they are binary. The
//     other pieces are called knots.
//  3. The rows of the knots are joined into a few blocks (see block.go).
//  4. The blocks are nested into phrase pairs (see shiftreduce.go).
//  5. The few phrase pairs whose order depends on the choice of matching are matched as
//     [Analyzer.Match] would match them (see tangle.go).
//
// The loops of the first three stages contain no branch that depends on the links, because the
// processor could not predict it.

package alignment

import (
	"math/bits"
	"slices"
)

// matrixWords is the maximum number of words on each side of a matrix.
const matrixWords = 64

// A matrix is an alignment with one bit for each link.
type matrix struct {
	rows    [matrixWords]uint64 // for each target word, the source words that it links to
	targets uint64              // the aligned target words
	links   int
	sure    bool // whether all the links are sure

	before  [matrixWords]uint64 // for each row, the source words that earlier rows link to
	sources uint64              // the aligned source words
	matched uint64              // the source words of one maximum matching

	// The remaining fields are scratch space for the stages.
	stairs  [matrixWords]uint64
	blocks  [matrixWords]block
	after   [matrixWords]uint64
	nodes   [matrixWords]node
	matcher bitMatcher
	tangle  tangle
}

// fill sets x to links. It reports false if a link is out of the matrix's range, or is repeated.
func (x *matrix) fill(links []Link) bool {
	x.rows = [matrixWords]uint64{}
	var targets uint64
	x.links, x.sure = len(links), true
	for _, l := range links {
		s, t := uint32(l.Source), uint32(l.Target)
		if s >= matrixWords || t >= matrixWords || x.rows[t]&(1<<s) != 0 {
			return false
		}
		x.rows[t] |= 1 << s
		targets |= 1 << t
		if l.Possible {
			x.sure = false
		}
	}
	x.targets = targets
	return true
}

// measure adds the phrase rank of x to m. If all the links are sure, it adds the other measures
// too.
func (x *matrix) measure(m *measurement) {
	rows := x.rows[:bits.Len64(x.targets)]
	doubtful := x.matchGreedily(rows)
	inner := x.innerRows(rows)
	if x.sure {
		// A row that is a piece by itself has no influence on the matching of the others.
		cycle := doubtful && x.rematch((inner|inner>>1)&x.targets)
		size := bits.OnesCount64(x.matched)
		m.Links, m.Matched = m.Links+x.links, m.Matched+size
		// A free word could replace the partner of any word that it links to.
		m.Choice = m.Choice || cycle || x.matched != x.sources || size < bits.OnesCount64(x.targets)
	}

	knots := x.targets
	if starts := x.targets &^ inner; starts != lowest(starts) { // There are several pieces.
		m.PhraseRank = max(m.PhraseRank, 2)
		fourth := inner & (inner << 1) & (inner << 2) // the fourth and later rows of each piece
		knots &= fourth | fourth>>1 | fourth>>2 | fourth>>3
	}
	if knots == 0 {
		return
	}
	stairs, shared := x.findStairs(knots)
	blocks := x.joinRuns(stairs, shared)
	if len(blocks) < len(stairs) { // A run contains straight nodes.
		m.PhraseRank = max(m.PhraseRank, 2)
	}
	for _, n := range x.shiftReduce(blocks, m.PhraseRank < 2) {
		m.PhraseRank = max(m.PhraseRank, bits.OnesCount64(n.heads))
		if x.sure {
			x.measureNode(m, n)
		}
	}
}

// matchGreedily matches each row to its first free source word, and sets x.matched, x.sources and
// x.before. It reports whether a row was matched to a word that a later row links to, although it
// had another free word. If not, the matching has no augmenting path and no alternating cycle,
// because the earliest row of either would be such a row.
func (x *matrix) matchGreedily(rows []uint64) (doubtful bool) {
	var sources, movable, wanted uint64
	free := ^uint64(0)
	before := x.before[:len(rows)]
	for t, row := range rows {
		before[t] = sources
		sources |= row
		wanted |= row & movable
		open := row & free
		mate := lowest(open)
		free ^= mate
		if open == mate {
			mate = 0
		}
		movable |= mate
	}
	x.sources, x.matched = sources, ^free
	return wanted != 0
}

// innerRows returns the set of rows that belong to the same piece as the row before them.
func (x *matrix) innerRows(rows []uint64) (inner uint64) {
	var later uint64
	before := x.before[:len(rows)]
	for t, row := range slices.Backward(rows) {
		later |= row
		// This is the fastest way to shift in a bit for before[t] >= lowest(later).
		_, crossed := bits.Sub64(lowest(later)-1, before[t], 0)
		inner, _ = bits.Add64(inner, inner, crossed)
	}
	return inner
}

// rematch makes x.matched maximum by matching the given rows again. They must be whole pieces. It
// reports whether all the source words are then matched, and there is an alternating cycle.
func (x *matrix) rematch(targets uint64) bool {
	m := &x.matcher
	m.reset()
	for ; targets != 0; targets &= targets - 1 {
		row := x.rows[bits.TrailingZeros64(targets)]
		m.offer(m.add(row), lowest(row&m.free))
	}
	m.complete()
	x.matched |= ^m.free
	return x.matched == x.sources && m.hasCycle()
}

// lowest returns the set that contains only the least member of set, if it has any.
func lowest(set uint64) uint64 { return set & -set }
