package strategy

import (
	"iter"
)

// A Yield is the variable string of an LCFRS production (Gómez-Rodríguez et al.
// 2009, section 3.1). It has the 1-based number of each variable's child, and a 0
// between two components. Every child up to the greatest must occur.
type Yield []int32

// Rank returns the number of children.
func (y Yield) Rank() int {
	rank := int32(0)
	for _, child := range y {
		rank = max(rank, child)
	}
	return int(rank)
}

// FanOut returns the number of components.
func (y Yield) FanOut() int {
	n := 1
	for _, child := range y {
		n += bit(child == 0)
	}
	return n
}

// at returns the child at an index, where 0 stands for all that is outside the
// production: before it, after it, and in its gaps.
func (y Yield) at(i int) int32 {
	if uint(i) >= uint(len(y)) {
		return 0
	}
	return y[i]
}

// A Cost is what a production costs, as it is or once it is binarized.
type Cost struct {
	// FanOut is the greatest among its left-hand side and the new nonterminals.
	FanOut int
	// Complexity is the exponent of the dearest step: the sum of the fan-outs of
	// a left-hand side and its children.
	Complexity int
}

// Cost returns the cost of the production as it is, parsed in one step.
func (y Yield) Cost() Cost { return Cost{y.FanOut(), len(y) + 1} }

// InOrder returns the strategy that adds one nonterminal at a time, from the first
// to the last.
func InOrder(rank int) Strategy {
	postfix := make([]int32, 0, max(2*rank-1, 0))
	for position := range int32(rank) {
		if postfix = append(postfix, position+1); position > 0 {
			postfix = append(postfix, combine)
		}
	}
	return Strategy{postfix}
}

// Pairs yields the two parts of each step, after the steps that build them. A
// part is a nonterminal's position or, from the rank up, a step's result: the
// first step makes rank+1.
func (s Strategy) Pairs() iter.Seq2[int, int] {
	return func(yield func(left, right int) bool) {
		stack, made := make([]int, 0, 16), s.rank()
		for _, token := range s.postfix {
			if token != combine {
				stack = append(stack, int(token))
				continue
			}
			n := len(stack) - 2
			if made++; !yield(stack[n], stack[n+1]) {
				return
			}
			stack = append(stack[:n], made)
		}
	}
}

// Cost returns the cost of binarizing a production by s, which must have its
// rank. It takes time O(n log n).
func (s Strategy) Cost(y Yield) Cost {
	var m merger
	return m.cost(y, s)
}

// A merger follows the parts of a production as they are combined. A part is
// known by one of its children.
type merger struct {
	y     Yield
	owner Yield   // the part of each variable
	next  []int32 // the variable after it in that part's list, or -1
	parts []part
	names []int32 // the part that each number of Pairs stands for
}

type part struct {
	first, variables int32
	spans            int
	// fanOut is a child's own until it is combined, which is more than its spans
	// if two of its components are adjacent.
	fanOut int
}

func (m *merger) init(y Yield, rank int) {
	m.y, m.owner, m.next, m.parts = y, append(m.owner[:0], y...), resize(m.next, len(y)), resize(m.parts, rank+1)
	for i := range m.parts {
		m.parts[i] = part{first: -1}
	}
	for i, child := range y {
		p := &m.parts[child]
		m.next[i], p.first = p.first, int32(i)
		p.variables++
		p.fanOut++
		p.spans += bit(y.at(i-1) != child)
	}
}

// merge combines two parts, and returns the result.
func (m *merger) merge(a, b int32) int32 {
	// A variable is visited only when its part at least doubles.
	if m.parts[a].variables < m.parts[b].variables {
		a, b = b, a
	}
	large, small := &m.parts[a], &m.parts[b]
	large.spans += small.spans
	last := small.first
	for i := small.first; i >= 0; i = m.next[i] {
		large.spans -= bit(m.owner.at(int(i)-1) == a) + bit(m.owner.at(int(i)+1) == a)
		last = i
	}
	for i := small.first; i >= 0; i = m.next[i] {
		m.owner[i] = a
	}
	m.next[last], large.first = large.first, small.first
	large.variables, large.fanOut = large.variables+small.variables, large.spans
	return a
}

func (m *merger) cost(y Yield, s Strategy) Cost {
	c, _ := m.costAndSize(y, s)
	return c
}

// costAndSize also returns the sum of the steps' complexities, which the length of
// their productions is in proportion to.
func (m *merger) costAndSize(y Yield, s Strategy) (_ Cost, size int) {
	rank := s.rank()
	if rank <= 2 {
		return y.Cost(), y.Cost().Complexity
	}
	m.init(y, rank)
	m.names = m.names[:0]
	for child := range int32(rank + 1) {
		m.names = append(m.names, child)
	}
	c := Cost{FanOut: m.parts[0].fanOut + 1}
	for left, right := range s.Pairs() {
		a, b := m.names[left], m.names[right]
		children := m.parts[a].fanOut + m.parts[b].fanOut
		m.names = append(m.names, m.merge(a, b))
		result := m.parts[m.names[len(m.names)-1]].fanOut
		if len(m.names) == 2*rank { // The last step makes the left-hand side.
			result = m.parts[0].fanOut + 1
		}
		c, size = Cost{max(c.FanOut, result), max(c.Complexity, children+result)}, size+children+result
	}
	return c, size
}
