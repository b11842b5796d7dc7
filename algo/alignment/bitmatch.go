// Maximum matching with sets of source words as bits. This is the algorithm of match.go for the
// case that all links are sure, where no prices are needed: the phases of Hopcroft and Karp (1973).
//
// Invariant: from the same start, it follows the same augmenting paths as a [matcher], and so ends
// with the same matching.
//
// Bound: a phase takes O(n) time for n words, and there are O(√n) phases.

package alignment

import "math/bits"

// A bitMatcher finds a maximum matching of some rows of a matrix.
type bitMatcher struct {
	n       int                 // the number of rows
	rows    [matrixWords]uint64 // for each row, the source words that it links to
	mates   [matrixWords]uint64 // for each row, the set of its matched source word, or 0
	free    uint64              // the source words that are not matched
	partner [matrixWords]uint8  // for each matched source word, its row
	// layers contains the source words at each distance from the free rows.
	layers [matrixWords + 1]uint64
}

func (m *bitMatcher) reset() { m.n, m.free = 0, ^uint64(0) }

// add adds a free row, and returns its number.
func (m *bitMatcher) add(row uint64) int {
	m.rows[m.n], m.mates[m.n] = row, 0
	m.n++
	return m.n - 1
}

// offer matches row t to source if both are free. source is a set of at most one word.
func (m *bitMatcher) offer(t int, source uint64) {
	if m.mates[t] == 0 && source&m.free != 0 {
		m.take(t, source)
	}
}

// take matches row t to source. If source was already matched, the caller must have rematched its
// old partner.
func (m *bitMatcher) take(t int, source uint64) {
	m.mates[t], m.partner[bits.TrailingZeros64(source)] = source, uint8(t)
	m.free &^= source
}

// complete makes the matching maximum.
func (m *bitMatcher) complete() {
	for {
		if !m.augment() {
			return
		}
	}
}

// augment is like [matcher.augment].
func (m *bitMatcher) augment() bool {
	var layer, reached uint64
	for t, row := range m.rows[:m.n] {
		layer |= row & -uint64(count(m.mates[t] == 0))
	}
	for distance := 0; ; distance++ {
		if m.layers[distance] = layer; layer == 0 {
			break
		}
		var next uint64
		for taken := layer &^ m.free; taken != 0; taken &= taken - 1 {
			next |= m.rows[m.partner[bits.TrailingZeros64(taken)]]
		}
		reached |= layer
		layer = next &^ reached
	}
	if reached&m.free == 0 {
		return false
	}
	for t, mate := range m.mates[:m.n] {
		if mate == 0 {
			m.extend(t, 0)
		}
	}
	return true
}

// extend is like [matcher.extend].
func (m *bitMatcher) extend(t, distance int) bool {
	for open := m.rows[t] & m.layers[distance]; open != 0; open &= open - 1 {
		source := lowest(open)
		m.layers[distance] &^= source
		if source&m.free != 0 || m.extend(int(m.partner[bits.TrailingZeros64(source)]), distance+1) {
			m.take(t, source)
			return true
		}
	}
	return false
}

// hasCycle reports whether the matched words can be matched to each other in a second way. That is
// so if any are left after repeatedly removing each row that has no alternative, with its mate.
func (m *bitMatcher) hasCycle() bool {
	left := ^m.free
	for previous := uint64(0); left != previous; {
		previous = left
		for t, mate := range m.mates[:m.n] {
			if m.rows[t]&left == mate {
				left &^= mate
			}
		}
	}
	return left != 0
}
