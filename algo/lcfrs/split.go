// All the reductions of a strategy at once.
//
// The characteristic string is a linked list, and each part of the strategy has
// its variables listed in order. A step then touches only the variables of its two
// parts and the terminals that it takes, so the time is that of writing its result.

package lcfrs

import (
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
)

// A Splitter binarizes productions. Its zero value is ready to use.
type Splitter struct {
	cells []cell // with a separator at each end
	parts []part // by their numbers in Strategy.Pairs
	order []int32
	piece Production
}

// A cell's Child is a part.
type cell struct {
	Symbol
	previous, next int32
}

type part struct {
	label     string
	variables []int32 // cells
}

// Split binarizes p by a strategy of its rank, and returns the top production,
// which has p's left-hand side. The children of each result are in order of their
// first variables. A production of rank 2 or less is returned as it is.
//
// It calls name with each virtual production, from the bottom up, to learn its
// left-hand side. A production is valid until name returns, and the result until
// the next call.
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

// copyCell adds a cell's symbol to the piece, whose first child is the part a.
func (s *Splitter) copyCell(i, a int32) {
	symbol := s.cells[i].Symbol
	if symbol.Child == a {
		symbol.Child = 1
	} else if symbol.IsVariable() {
		symbol.Child = 2
	}
	s.piece.Symbols = append(s.piece.Symbols, symbol)
}

// reduce moves each run of terminals and variables of a and b to the piece, and
// leaves a variable of x in the cell of its first variable.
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
