package rulefmt

import (
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// In a transducer, which rule may follow which depends on the state and also, where a
// variable is written x0:NP, on the root of the tree. A grammar has only labels. So such a
// variable in state q gets the label q.NP, and a rule of q whose root is NP is read once with
// that left-hand side and, if anything asks for plain q, once more with that.

// Constraints are what the variables of a Tiburon file ask for.
type Constraints struct {
	// Roots has, in order, those that are asked of each state. "" stands for any.
	Roots map[string][]string
}

// A call is a state, and the root that it is asked for, or "".
type call struct{ state, root []byte }

// appendCalls appends those of a rule's variables, in target order. It also returns the
// root of the rule's own tree, which is nil for a lone variable that takes any.
func appendCalls(calls []call, r *Rule) (_ []call, root []byte) {
	var buf [8][]byte
	roots := buf[:0] // in source order
	_, _, _ = walkTree(r.Source, tiburonLeftLen, func(symbol []byte, depth int, _ bool) error {
		if n := tiburonAtomLen(symbol, ':'); n < len(symbol) {
			symbol = symbol[n+1:]
			roots = append(roots, unquote(symbol))
		}
		if depth == 0 && len(symbol) > 0 {
			root = unquote(symbol)
		}
		return nil
	})
	order := r.Perm
	for rest := r.Target; len(rest) > 0; {
		_, rest, _ = walkTree(rest, tiburonRightLen, func(symbol []byte, _ int, _ bool) error {
			if n := tiburonAtomLen(symbol, '.'); n < len(symbol) {
				calls, order = append(calls, call{unquote(symbol[:n]), roots[order[0]-1]}), order[1:]
			}
			return nil
		})
	}
	return calls, root
}

// A ConstraintFinder is shown all the lines of a transducer.
type ConstraintFinder struct {
	found       Constraints
	constrained bool
	// passes has the states that hand a tree on whole, and those that take it.
	passes [][2]string
}

// Add takes the next line.
func (f *ConstraintFinder) Add(line []byte) {
	r, err := tiburon.NewParser(false).Parse(line)
	line = scan.Trim(line)
	if n := tiburonAtomLen(line, ':'); err != nil && n > 0 && !hasPrefix(line[n:], ".") {
		f.ask(string(unquote(line[:n])), "") // the start state
	}
	if r == nil {
		return
	}
	calls, root := appendCalls(nil, r)
	for _, c := range calls {
		f.ask(string(c.state), string(c.root))
		if root == nil {
			f.passes = append(f.passes, [2]string{string(r.LHS), string(c.state)})
		}
	}
}

func (f *ConstraintFinder) ask(state, root string) (added bool) {
	i, found := slices.BinarySearch(f.found.Roots[state], root)
	if !found {
		if f.found.Roots == nil {
			f.found.Roots = map[string][]string{}
		}
		f.found.Roots[state], f.constrained = slices.Insert(f.found.Roots[state], i, root), f.constrained || root != ""
	}
	return !found
}

// Constraints returns those of the lines so far. They are empty if no variable has one.
func (f *ConstraintFinder) Constraints() Constraints {
	if !f.constrained {
		return Constraints{}
	}
	for added := true; added; {
		added = false
		for _, pass := range f.passes {
			for _, root := range f.found.Roots[pass[0]] {
				added = f.ask(pass[1], root) || added
			}
		}
	}
	return f.found
}

// Readings returns the roots to read a line of Tiburon's under, with [Parser.Under]: one for
// each left-hand side that the rule is to have.
func (c Constraints) Readings(line []byte) (roots []string) {
	if r, _ := tiburon.NewParser(false).Parse(line); r != nil {
		_, own := appendCalls(nil, r)
		for _, root := range c.Roots[string(r.LHS)] {
			if root == "" || own == nil || root == string(own) {
				roots = append(roots, root)
			}
		}
	}
	if len(roots) == 0 {
		return []string{""}
	}
	return roots
}

// Under has the lines that follow decoded as rules for a variable that asks for a root, or with
// "" for one that takes any. It matters only to Tiburon's format.
func (p *Parser) Under(root string) { p.decoder.under = append(p.decoder.under[:0], root...) }

// label returns the one that a call has in a grammar.
func (c call) label(d *decoder) string {
	var quote, dot []byte
	if slices.Contains(c.state, '.') { // Otherwise it could pass for another with a constraint.
		quote = []byte("'")
	}
	if len(c.root) > 0 {
		dot = []byte(".")
	}
	return d.keep(quote, c.state, quote, dot, c.root)
}
