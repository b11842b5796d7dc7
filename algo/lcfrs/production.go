// Package lcfrs represents the productions of linear context-free rewriting
// systems, reads them off trees, and splits them, after Gómez-Rodríguez,
// Kuhlmann, Satta and Weir (2009), "Optimal reduction of rule length in linear
// context-free rewriting systems".
//
// The fast way to binarize a production is to ask a [strategy.Searcher] for the
// best strategy for its [Production.AppendYield], and give that to a [Splitter].
// [Naive], [Bounded] and [Minimal] are the paper's algorithms, kept as baselines.
//
// A production must pass [Production.Validate], or the function that is given
// it may panic.
package lcfrs

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/algo/strategy"
)

// A Symbol is a variable, a terminal, or the [Separator].
type Symbol struct {
	// Child and Component count from 1 for the variable x(Child,Component), and
	// are 0 for any other symbol.
	Child, Component int32
	// Word is a terminal, which cannot be empty.
	Word string
}

// Separator stands between two components. It is the paper's $.
var Separator = Symbol{}

// IsVariable reports whether s is a variable.
func (s Symbol) IsVariable() bool { return s.Child != 0 }

// A Production is A → g(B1, …, Br). A nonterminal's fan-out is not part of its
// label, but follows from how the production uses it.
type Production struct {
	LHS string
	RHS []string
	// Symbols is the characteristic string, which defines g: the components of
	// the left-hand side, any of which may be empty, with a separator between.
	// It has each variable once, in any order.
	Symbols []Symbol
}

// Rank returns the number of children.
func (p *Production) Rank() int { return len(p.RHS) }

// FanOut returns the number of components of the left-hand side.
func (p *Production) FanOut() int {
	n := 1
	for _, s := range p.Symbols {
		if s == Separator {
			n++
		}
	}
	return n
}

// AppendFanOuts appends the fan-out of each child.
func (p *Production) AppendFanOuts(dst []int) []int {
	dst = append(dst, make([]int, len(p.RHS))...)
	for _, s := range p.Symbols {
		if s.IsVariable() {
			dst[len(dst)-len(p.RHS)+int(s.Child)-1]++
		}
	}
	return dst
}

// AppendYield appends the variable string, which is all that a search needs.
func (p *Production) AppendYield(dst strategy.Yield) strategy.Yield {
	for _, s := range p.Symbols {
		if s.Word == "" {
			dst = append(dst, s.Child)
		}
	}
	return dst
}

// Validate returns an error unless g is linear and non-erasing: each child has
// components from 1 up, and each of those is used once.
func (p *Production) Validate() error {
	next, inOrder := make([]int32, len(p.RHS)), true
	for _, s := range p.Symbols {
		switch {
		case s.Child == 0 && s.Component == 0:
		case s.Child < 1 || int(s.Child) > len(p.RHS):
			return fmt.Errorf("the variable %v is of child %d, but the rank is %d", s, s.Child, len(p.RHS))
		case s.Component < 1 || s.Word != "":
			return errors.New("a variable has no component, or is also a word")
		default:
			next[s.Child-1]++
			inOrder = inOrder && s.Component == next[s.Child-1]
		}
	}
	if i := slices.Index(next, 0); i >= 0 {
		return fmt.Errorf("child %d, %.40q, is never used", i+1, p.RHS[i])
	}
	if inOrder {
		return nil
	}
	used := map[Symbol]bool{}
	for _, s := range p.Symbols {
		if s.IsVariable() && used[s] {
			return fmt.Errorf("the variable %v is used twice", s)
		}
		used[s] = true
	}
	for i, fanOut := range next {
		for component := range fanOut {
			if s := (Symbol{Child: int32(i + 1), Component: component + 1}); !used[s] {
				return fmt.Errorf("the variable %v is never used", s)
			}
		}
	}
	return nil
}

// String returns x1.2 for a variable, a quoted word, or a comma.
func (s Symbol) String() string {
	switch {
	case s.IsVariable():
		return fmt.Sprintf("x%d.%d", s.Child, s.Component)
	case s == Separator:
		return ","
	}
	return strconv.Quote(s.Word)
}

// String returns the production as people read it:
//
//	A -> B C : <x1.1 "a" x2.1, x1.2>
//
// Labels are not escaped, so the text is not meant to be parsed.
func (p *Production) String() string {
	text := append([]byte(p.LHS), " ->"...)
	for _, label := range p.RHS {
		text = append(append(text, ' '), label...)
	}
	text = append(text, " : <"...)
	for i, s := range p.Symbols {
		if i > 0 && s != Separator {
			text = append(text, ' ')
		}
		text = append(text, s.String()...)
	}
	return string(append(text, '>'))
}

// SetRule makes p the production of a synchronous rule, which has fan-out 2: the
// source, and the target. Of a tree it has only the leaves.
func (p *Production) SetRule(r *scfg.Rule) {
	p.LHS, p.RHS, p.Symbols = r.LHS, p.RHS[:0], p.Symbols[:0]
	for i, side := range [...]scfg.Side{r.Source, r.Target} {
		if i > 0 {
			p.Symbols = append(p.Symbols, Separator)
		}
		for _, s := range side {
			switch s.Kind {
			case scfg.Word:
				p.Symbols = append(p.Symbols, Symbol{Word: s.Text})
			case scfg.Nonterminal:
				if p.Symbols = append(p.Symbols, Symbol{Child: s.Index, Component: int32(i + 1)}); i == 0 {
					p.RHS = append(p.RHS, s.Text)
				}
			}
		}
	}
}
