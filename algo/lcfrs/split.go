// Binarization of a production by a given strategy.
//
// Calling Reduce for each step of the strategy would copy the whole production each time. Instead,
// the Splitter stores the production's symbols in a linked list, and keeps an ordered list of the
// variables of each part. (A part is a child, or the result of an earlier step.) A step then visits
// only the variables of its two parts and the terminals next to them. So its time is proportional
// to the length of the production that it writes.

package lcfrs

import (
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
)

// A Splitter binarizes productions. The zero value is ready to use. A Splitter reuses its memory,
// and is not safe for concurrent use.
type Splitter struct {
	cells []cell // the linked list, with a separator as a sentinel at each end
	parts []part // indexed by the part numbers of Strategy.Pairs
	order []int32
	piece Production
}

// A cell is an element of the linked list. In its Symbol, Child is the number of a part.
type cell struct {
	Symbol
	previous, next int32
}

type part struct {
	label     string
	variables []int32 // indexes into Splitter.cells
}

// Split binarizes p by the strategy plan, which must have the same rank as p. It returns the top
// production, which keeps the left-hand side of p. A production of rank 2 or less is returned
// unchanged. In each new production, the children are ordered by their first variables.
//
// Split calls name once for each virtual production, from the bottom up. The production that name
// receives has no left-hand side yet, and name must return a label for it.
//
// A virtual production is valid only until name returns, and the top production only until the next
// call of Split.
func (s *Splitter) Split(p *Production, plan strategy.Strategy, name func(virtual *Production) string) *Production {
	rank := p.Rank()
	if rank <= 2 {
		return p
	}
	s.init(p)
	made := rank
	for a, b := range plan.Pairs() {
		if s.parts[b].variables[0] < s.parts[a].variables[0] {
			a, b = b, a
		}
		s.piece = Production{RHS: append(s.piece.RHS[:0], s.parts[a].label, s.parts[b].label), Symbols: s.piece.Symbols[:0]}
		if made++; made < 2*rank-1 {
			s.reduce(int32(a), int32(b), int32(made))
			s.parts[made].label = name(&s.piece)
			continue
		}
		for i := s.cells[0].next; int(i) < len(s.cells)-1; i = s.cells[i].next {
			s.copyCell(i, int32(a))
		}
	}
	s.piece.LHS = p.LHS
	return &s.piece
}

func (s *Splitter) init(p *Production) {
	s.parts = slices.Grow(s.parts[:0], 2*p.Rank())[:2*p.Rank()]
	for i := range s.parts {
		s.parts[i].variables = s.parts[i].variables[:0]
	}
	for i, label := range p.RHS {
		s.parts[i+1].label = label
	}
	s.cells = append(s.cells[:0], cell{next: 1})
	for _, symbol := range p.Symbols {
		i := int32(len(s.cells))
		if s.cells = append(s.cells, cell{symbol, i - 1, i + 1}); symbol.IsVariable() {
			s.parts[symbol.Child].variables = append(s.parts[symbol.Child].variables, i)
		}
	}
	s.cells = append(s.cells, cell{})
}

// copyCell appends the symbol of cell i to s.piece. It renumbers a variable as child 1 if the
// variable belongs to part a, and as child 2 otherwise.
func (s *Splitter) copyCell(i, a int32) {
	symbol := s.cells[i].Symbol
	if symbol.Child == a {
		symbol.Child = 1
	} else if symbol.IsVariable() {
		symbol.Child = 2
	}
	s.piece.Symbols = append(s.piece.Symbols, symbol)
}

// reduce combines parts a and b into part x. Each maximal run of their variables and of adjacent
// terminals becomes a component of s.piece. In the list, the run is replaced by one variable of x,
// which reuses the cell of the run's first variable.
func (s *Splitter) reduce(a, b, x int32) {
	s.order = append(append(s.order[:0], s.parts[a].variables...), s.parts[b].variables...)
	slices.Sort(s.order)
	made, after := &s.parts[x], int32(0)
	for _, first := range s.order {
		if first < after {
			continue
		}
		before := s.cells[first].previous
		for s.cells[before].Word != "" {
			before = s.cells[before].previous
		}
		if made.variables = append(made.variables, first); len(made.variables) > 1 {
			s.piece.Symbols = append(s.piece.Symbols, Separator)
		}
		for after = s.cells[before].next; s.cells[after].Word != "" || s.cells[after].Child == a || s.cells[after].Child == b; after = s.cells[after].next {
			s.copyCell(after, a)
		}
		s.cells[first] = cell{Symbol{Child: x, Component: int32(len(made.variables))}, before, after}
		s.cells[before].next, s.cells[after].previous = first, first
	}
}
