package strategy

import (
	"iter"
)

// A Yield is the variable string of an LCFRS production (Gómez-Rodríguez et al. 2009, section 3.1).
// It describes how the production interleaves the components of its children. Package
// [github.com/rulefold/rulefold/algo/lcfrs] explains the terms and the notation.
//
// For each variable in order, a Yield lists the 1-based number of the child that the variable
// belongs to. A 0 separates two components of the left-hand side. For example, the production A ->
// B C : <x1.1 x2.1, x1.2> has the yield {1, 2, 0, 1}. Every child number up to the greatest must
// occur.
type Yield []int32

// Rank returns the number of children.
func (y Yield) Rank() int {
	rank := int32(0)
	for _, child := range y {
		rank = max(rank, child)
	}
	return int(rank)
}

// FanOut returns the number of components of the left-hand side.
func (y Yield) FanOut() int {
	n := 1
	for _, child := range y {
		n += bit(child == 0)
	}
	return n
}

// at returns the child at index i. It returns 0 for everything outside the production: before its
// start, after its end, and in the gaps between its components.
func (y Yield) at(i int) int32 {
	if uint(i) >= uint(len(y)) {
		return 0
	}
	return y[i]
}

// A Cost is the cost of an LCFRS production, either unchanged or binarized.
type Cost struct {
	// FanOut is the greatest fan-out among the left-hand side and the new nonterminals. The
	// fan-outs of the original children do not count.
	FanOut int
	// Complexity is the cost of the most expensive step. The cost of a step is the sum of the
	// fan-outs of its result and of the nonterminals that it combines. A step of cost k takes
	// O(n^k) time on a sentence of n words.
	Complexity int
}

// within reports whether c is at most limit in both measures.
func (c Cost) within(limit Cost) bool {
	return c.FanOut <= limit.FanOut && c.Complexity <= limit.Complexity
}

// Cost returns the cost of the production if it is parsed in one step, without binarization.
func (y Yield) Cost() Cost { return Cost{y.FanOut(), len(y) + 1} }

// InOrder returns the strategy of the given rank that adds one nonterminal at a time, from first to
// last. For rank 4 it is [[[1,2],3],4].
func InOrder(rank int) Strategy {
	postfix := make([]int32, 0, max(2*rank-1, 0))
	for position := range int32(rank) {
		if postfix = append(postfix, position+1); position > 0 {
			postfix = append(postfix, combine)
		}
	}
	return Strategy{postfix}
}

// Pairs yields the two parts of each step of s, from the bottom up. It identifies the parts by
// numbers. The numbers 1 to rank are the nonterminals, rank+1 is the result of the first step,
// rank+2 is the result of the second, and so on. For example, [[[2,4],1],3] yields (2,4), (5,1) and
// (6,3).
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

// Cost returns the cost of binarizing the production with yield y by the strategy s. The two must
// have the same rank. Cost takes O(n log n) time.
func (s Strategy) Cost(y Yield) Cost {
	var m merger
	return m.measure(y, s).cost
}

// A merger tracks the parts of a production while they are combined. Each part is identified by the
// number of one of its children.
type merger struct {
	y     Yield
	owner Yield   // for each variable, the part that contains it
	next  []int32 // for each variable, the next variable in its part's linked list, or -1
	parts []part
	names []int32 // maps the part numbers of Strategy.Pairs to indexes in parts
}

type part struct {
	first, variables int32
	spans            int
	// fanOut equals spans once the part has been combined. Until then it is the child's own
	// fan-out, which exceeds spans if two of the child's components are adjacent.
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

// merge combines parts a and b, and returns the number of the result, which is either a or b.
func (m *merger) merge(a, b int32) int32 {
	// Scan only the smaller part, so that a variable is visited only when its part at least
	// doubles.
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

// A measured is a strategy with its cost and its size on some production. The size is the sum of
// the complexities of the steps, which is proportional to the total length of the productions that
// the strategy creates.
type measured struct {
	Strategy
	cost Cost
	size int
}

func (m *merger) measure(y Yield, s Strategy) measured {
	rank := s.rank()
	if rank <= 2 {
		return measured{s, y.Cost(), y.Cost().Complexity}
	}
	m.init(y, rank)
	m.names = m.names[:0]
	for child := range int32(rank + 1) {
		m.names = append(m.names, child)
	}
	c, size := Cost{FanOut: m.parts[0].fanOut + 1}, 0
	for left, right := range s.Pairs() {
		a, b := m.names[left], m.names[right]
		children := m.parts[a].fanOut + m.parts[b].fanOut
		m.names = append(m.names, m.merge(a, b))
		result := m.parts[m.names[len(m.names)-1]].fanOut
		if len(m.names) == 2*rank { // The last step builds the left-hand side.
			result = m.parts[0].fanOut + 1
		}
		c, size = Cost{max(c.FanOut, result), max(c.Complexity, children+result)}, size+children+result
	}
	return measured{s, c, size}
}
