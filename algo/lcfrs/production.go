// Package lcfrs represents the productions of a linear context-free rewriting system (LCFRS),
// extracts them from trees, and binarizes them. It follows Gómez-Rodríguez, Kuhlmann, Satta and
// Weir (2009), "Optimal reduction of rule length in linear context-free rewriting systems". Section
// and figure numbers refer to that paper.
//
// An LCFRS is like a context-free grammar, except that a nonterminal may cover several separate
// spans of a sentence. Those spans are its components, and their number is its fan-out. A
// [Production] says how to assemble the components of its left-hand side from the components of its
// children. For example, in "wake him up" the verb phrase "wake ... up" has fan-out 2:
//
//	VP -> V PRT : <x1.1, x2.1>
//	S -> VP NP : <x1.1 x2.1 x1.2>
//
// The variable xi.j represents component j of child i, and a comma separates two components of the
// left-hand side. The number of children is the production's rank.
//
// An [Extractor] reads the productions off a treebank [Tree].
//
// Binarizing a production replaces it with productions of rank 2. The new, virtual nonterminals may
// need a higher fan-out than the original, which makes parsing slower, so the order in which the
// children are combined matters. To binarize a production, pass the result of
// [Production.AppendYield] to [strategy.Searcher.Binarize], which finds the best order, and then
// pass that strategy to [Splitter.Split]. [Naive], [Bounded] and [Minimal] are the paper's own
// algorithms, kept as baselines.
//
// Check input with [Production.Validate]. The other functions may panic on an invalid production.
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
	// Child and Component identify a variable: it represents component number Component of child
	// number Child, both counted from 1. They are 0 in a terminal and in the separator.
	Child, Component int32
	// Word is the text of a terminal, which must not be empty. It is empty in other symbols.
	Word string
}

// Separator is the symbol between two components of the left-hand side. The paper writes it as $.
var Separator = Symbol{}

// IsVariable reports whether s is a variable.
func (s Symbol) IsVariable() bool { return s.Child != 0 }

// A Production rewrites the nonterminal LHS as the children RHS. The paper writes it as A → g(B1,
// …, Br), where the function g assembles the components of A.
//
// A label does not encode a fan-out. The fan-out of each nonterminal follows from how Symbols uses
// it.
type Production struct {
	LHS string
	RHS []string
	// Symbols defines g. The paper calls it the characteristic string. It lists the components of
	// the left-hand side, with a [Separator] between each two. A component may be empty. Each
	// variable must occur exactly once, but the variables may come in any order.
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

// AppendFanOuts appends the fan-out of each child to dst and returns the extended slice.
func (p *Production) AppendFanOuts(dst []int) []int {
	dst = append(dst, make([]int, len(p.RHS))...)
	for _, s := range p.Symbols {
		if s.IsVariable() {
			dst[len(dst)-len(p.RHS)+int(s.Child)-1]++
		}
	}
	return dst
}

// AppendYield appends the production's yield to dst and returns the extended slice. The yield, or
// variable string, is Symbols without the terminals and the component numbers. It is all that the
// search for a binarization needs.
func (p *Production) AppendYield(dst strategy.Yield) strategy.Yield {
	for _, s := range p.Symbols {
		if s.Word == "" {
			dst = append(dst, s.Child)
		}
	}
	return dst
}

// Validate returns an error unless p is well formed. Every child must have at least one component,
// its components must be numbered from 1 without gaps, and each component must be used exactly
// once. In the paper's terms, g must be linear and non-erasing.
func (p *Production) Validate() error {
	next, inOrder := make([]int32, len(p.RHS)), true
	for _, s := range p.Symbols {
		switch {
		case s.Child == 0 && s.Component == 0:
		case s.Child < 1 || int(s.Child) > len(p.RHS):
			return fmt.Errorf("the variable %v refers to child %d, but the production has rank %d", s, s.Child, len(p.RHS))
		case s.Component < 1 || s.Word != "":
			return errors.New("a variable must have a component number of 1 or more, and no word")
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

// String formats a variable as x1.2, a terminal as a quoted word, and the separator as a comma.
func (s Symbol) String() string {
	switch {
	case s.IsVariable():
		return fmt.Sprintf("x%d.%d", s.Child, s.Component)
	case s == Separator:
		return ","
	}
	return strconv.Quote(s.Word)
}

// String formats the production for people to read:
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

// SetRule sets p to the production that is equivalent to the synchronous rule r. The production has
// fan-out 2: its first component is the source side, and its second is the target side. If a side
// of r is a tree, only the leaves are kept.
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
