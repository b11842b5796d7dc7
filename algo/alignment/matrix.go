package alignment

import (
	"math/bits"
	"slices"
)

// matrixWords is the most words that a matrix has on each side.
const matrixWords = 64

// A matrix is a small knot with a bit for each link, so that a set of words is
// one machine word. It answers as the general algorithms do, or declines.
type matrix struct {
	// The source words of each aligned target word. A straight run of lone links
	// is one row, since it is one phrase pair and is matched whole.
	rows    []uint64
	targets int    // aligned target words
	sources uint64 // aligned source words
	lone    uint64 // those whose link shares neither word with another
	mixed   bool   // whether there are both sure and possible links

	words [matrixWords]uint64 // the memory of rows

	partner   [matrixWords]uint8 // for size: of each matched source word
	contested []preference       // for takeGreedily
	matched   [matrixWords]uint64

	after [matrixWords]uint64 // for shiftReduce
	stack [matrixWords]block
}

// fill makes x the piece p, whose links are keys, and reports whether it fits.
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

// joinRuns sets x.rows and x.lone, given the source words with several links.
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

// measureMatching adds to m the matching of x, which is not mixed and has the
// given number of links and shape of phrase tree. It reports false, and adds
// nothing, if that takes the general algorithm.
func (x *matrix) measureMatching(m *Measures, links int, phrases shape) bool {
	size := x.size()
	// A free word could replace the partner of any of its neighbours. Without
	// one, another matching takes a cycle, which has two unmatched links or more.
	choice := count(m.Choice) | count(size < max(x.targets, bits.OnesCount64(x.sources)))
	if choice == 0 && links >= size+2 {
		return false
	}
	// Every permutation of three is binarizable, whichever the matching picks.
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

// size returns the size of a maximum matching, by one search for an augmenting
// path from each target word.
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

// extend tries to match target word t, moving others on in turn. It returns
// the free source word that this used up, as a set.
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

// crossings returns how many links cross that of row t and source word s: those
// to its right in earlier rows, and those to its left in later ones.
func (x *matrix) crossings(t, s int) int32 {
	left, side := uint64(1)<<s-1, ^uint64(1)<<s
	n := -bits.OnesCount64(x.rows[t] & left)
	// One loop of a fixed length is predicted better than two that vary.
	for i, row := range x.rows {
		if i == t {
			side = left
		}
		n += bits.OnesCount64(row & side)
	}
	return int32(n)
}

// takeGreedily returns the rows of the matching that [matcher.takeGreedily]
// starts from, without the empty ones, and its size. If that is maximum, the
// matching is final.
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
