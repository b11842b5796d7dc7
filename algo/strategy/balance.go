// Strategies with the same cost can produce grammars of very different sizes. Consider a phrase of
// n words, no two of which are adjacent. It has fan-out n and complexity 2n however it is
// binarized. But if the words are added one at a time, the new productions contain about n^2/2
// variables in total. If the phrase is built from halves, they contain about n log n.

package strategy

import "slices"

// balance returns the strategy that recursively halves the production, if that strategy is no worse
// than s in either measure and at most half the size of s. Otherwise it returns s. A smaller gain
// would not be worthwhile, because the first steps of s are often shared with other productions.
func (m *merger) balance(y Yield, s measured) measured {
	// Every strategy pays for the fan-outs of the production, and twice for each new nonterminal.
	if least := y.Cost().Complexity + 2*(s.rank()-2); s.size < 2*least {
		return s
	}
	ends := make([]int, s.rank()+1) // ends[i] is the number of variables of children 1 to i
	for _, child := range y {
		ends[child] += bit(child != 0)
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	halved := m.measure(y, Strategy{appendHalves(make([]int32, 0, len(s.postfix)), ends, 0, s.rank())})
	if halved.cost.within(s.cost) && 2*halved.size <= s.size {
		return halved
	}
	return s
}

// appendHalves appends to postfix a balanced strategy for the children lo+1 to hi. It splits them
// after the child that contains their middle variable, so the depth of the recursion is O(log n).
func appendHalves(postfix []int32, ends []int, lo, hi int) []int32 {
	if hi-lo == 1 {
		return append(postfix, int32(hi))
	}
	i, _ := slices.BinarySearch(ends[lo+1:hi-1], (ends[lo]+ends[hi])/2)
	cut := lo + 1 + i
	return append(appendHalves(appendHalves(postfix, ends, lo, cut), ends, cut, hi), combine)
}
