// Strategies of one cost can differ much in size. A phrase of n words that all stand
// apart has fan-out n and complexity 2n however it is built, but word by word its
// productions have n^2/2 variables in all, and by halves n log n.

package strategy

import "slices"

// balance returns the strategy that halves the production again and again, if that is
// no dearer than s in either measure and at most half its size, and otherwise s. A
// smaller gain would not make up for the first steps that s shares with other productions.
func (m *merger) balance(y Yield, s Strategy) Strategy {
	cost, size := m.costAndSize(y, s)
	if size < 2*3*(s.rank()-1) { // No step has a complexity below 3.
		return s
	}
	ends := make([]int, s.rank()+1) // the variables of the children up to each
	for _, child := range y {
		ends[child] += bit(child != 0)
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	halved := Strategy{appendHalves(make([]int32, 0, len(s.postfix)), ends, 0, s.rank())}
	if c, n := m.costAndSize(y, halved); c.FanOut <= cost.FanOut && c.Complexity <= cost.Complexity && 2*n <= size {
		return halved
	}
	return s
}

// appendHalves appends in postfix a strategy for the children after lo and up to hi. It
// cuts after the child that has their middle variable, so it recurses to depth O(log n).
func appendHalves(postfix []int32, ends []int, lo, hi int) []int32 {
	if hi-lo == 1 {
		return append(postfix, int32(hi))
	}
	i, _ := slices.BinarySearch(ends[lo+1:hi-1], (ends[lo]+ends[hi])/2)
	cut := lo + 1 + i
	return append(appendHalves(appendHalves(postfix, ends, lo, cut), ends, cut, hi), combine)
}
