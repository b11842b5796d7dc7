package alignment

import (
	"math/bits"
	"slices"
)

// matrixWords is the maximum number of words on each side of a matrix.
const matrixWords = 64

// A matrix is the fast path for a small knot (see measure.go). It has one bit for each link, so a
// set of source words fits in a uint64. Its methods either compute the same result as the general
// algorithms, or report that they cannot.
type matrix struct {
	// rows contains, for each aligned target word in order, the set of source words that it links
	// to. A straight run of lone links shares one row, because the run is one phrase pair and all
	// its links are in every maximum matching.
	rows    []uint64
	targets int    // the number of aligned target words
	sources uint64 // the set of aligned source words
	lone    uint64 // the source words of the lone links, which share no word with another link
	mixed   bool   // whether there are both sure and possible links

	words [matrixWords]uint64 // the backing array of rows

	partner   [matrixWords]uint8 // for size: the row to which each source word is matched
	contested []preference       // for takeGreedily
	matched   [matrixWords]uint64

	after [matrixWords]uint64 // for shiftReduce
	stack [matrixWords]block
}

// fill sets x to the piece p, whose links are keys. It reports false if the piece is too large.
func (x *matrix) fill(keys []key, p piece) bool {
	first := keys[0]
	if p.hi-p.lo >= matrixWords || keys[len(keys)-1].target()-first.target() >= matrixWords {
		return false
	}
	var row, sources, shared uint64
	var t int32
	var differences key
	previous := first
	for _, k := range keys {
		fresh := count(k.target() != previous.target())
		bit := uint64(1) << (uint32(k.source()-p.lo) % matrixWords)
		row = row&uint64(fresh-1) | bit
		t += fresh
		x.words[t] = row
		shared |= sources & bit
		sources |= bit
		differences |= k ^ first
		previous = k
	}
	x.targets, x.sources, x.mixed = int(t+1), sources, differences.cost() == 1
	x.joinRuns(shared)
	return true
}

// joinRuns merges each straight run of lone links into one row, and sets x.rows and x.lone. The
// argument shared is the set of source words that have several links.
func (x *matrix) joinRuns(shared uint64) {
	var lone, run, next uint64 // next is the row that would continue run
	n := int32(-1)
	for _, row := range x.words[:x.targets] {
		own := row & -uint64(count(row&(row-1)|row&shared == 0))
		fresh := count(own&next == 0)
		run = run&uint64(fresh-1) | row
		n += fresh
		x.words[n] = run
		lone |= own
		above := x.sources & -(own << 1)
		next = above & -above
	}
	x.rows, x.lone = x.words[:n+1], lone
}

// measureMatching adds the measures of the matching of x to m. The matrix must not be mixed. The
// argument links is its number of links, and phrases is the shape of its phrase tree. If the
// general algorithm is needed, measureMatching reports false and leaves m unchanged.
func (x *matrix) measureMatching(m *Measures, links int, phrases shape) bool {
	size := x.size()
	// If some aligned word is unmatched, there is a choice: the word could replace the partner of
	// any word that it links to. If all words are matched, a second matching requires an
	// alternating cycle, which contains at least two unmatched links. Only the general algorithm
	// can tell whether there is such a cycle.
	choice := count(m.Choice) | count(size < max(x.targets, bits.OnesCount64(x.sources)))
	if choice == 0 && links >= size+2 {
		return false
	}
	// Every permutation of three parts is binarizable, so with at most three it does not matter
	// which links the matching picks.
	if phrases.parts > 3 {
		matched, n := x.takeGreedily()
		if n < size {
			return false
		}
		tree := x.shiftReduce(matched)
		m.BranchingFactor = max(m.BranchingFactor, tree.rank)
		m.LongNonBinary = m.LongNonBinary || tree.widest > longNode
	}
	m.Matched += size
	m.Choice = choice == 1
	return true
}

// size returns the number of links in a maximum matching. It searches once for an augmenting path
// from each target word.
func (x *matrix) size() int {
	free := x.sources &^ x.lone
	for t, row := range x.rows {
		if free != 0 && row&x.lone == 0 {
			var tried uint64
			free &^= x.extend(uint8(t), free, &tried)
		}
	}
	return bits.OnesCount64(x.sources &^ free)
}

// extend searches for an augmenting path from row t: it tries to match t, rematching other rows as
// needed. It returns the set that contains the free source word at the end of the path, or 0 if
// there is no path.
func (x *matrix) extend(t uint8, free uint64, tried *uint64) uint64 {
	if open := x.rows[t] & free; open != 0 {
		x.partner[bits.TrailingZeros64(open)] = t
		return open & -open
	}
	untried := x.rows[t] &^ *tried
	*tried |= untried
	for ; untried != 0; untried &= untried - 1 {
		s := bits.TrailingZeros64(untried)
		if used := x.extend(x.partner[s], free, tried); used != 0 {
			x.partner[s] = t
			return used
		}
	}
	return 0
}

// crossings returns the number of links that cross the link between row t and source word s. They
// are the links to the right of s in earlier rows, and to the left of s in later rows.
func (x *matrix) crossings(t, s int) int32 {
	left, side := uint64(1)<<s-1, ^uint64(1)<<s
	n := -bits.OnesCount64(x.rows[t] & left)
	// One loop of fixed length is better for branch prediction than two loops of varying lengths.
	for i, row := range x.rows {
		if i == t {
			side = left
		}
		n += bits.OnesCount64(row & side)
	}
	return int32(n)
}

// takeGreedily computes the same greedy matching as [matcher.takeGreedily]. It returns the
// non-empty rows of that matching, and its number of links. If the greedy matching is maximum, it
// is also the matching that the general algorithm would return.
func (x *matrix) takeGreedily() (matched []uint64, size int) {
	rows, matched := x.rows, x.matched[:len(x.rows)]
	contested := x.contested[:0]
	for t, row := range rows {
		matched[t] = row
		if row&x.lone != 0 {
			continue
		}
		matched[t] = 0
		for ; row != 0; row &= row - 1 {
			s := bits.TrailingZeros64(row)
			contested = append(contested, prefer(x.crossings(t, s), int32(t*matrixWords+s)))
		}
	}
	x.contested = contested
	slices.Sort(contested)
	free := x.sources &^ x.lone
	for _, p := range contested {
		t, s := p.edge()/matrixWords, p.edge()%matrixWords
		bit := free & (uint64(count(matched[t] == 0)) << s)
		matched[t] |= bit
		free &^= bit
	}
	var n int32
	for _, row := range matched {
		matched[n] = row
		n += count(row != 0)
	}
	return matched[:n], bits.OnesCount64(x.sources &^ free)
}
