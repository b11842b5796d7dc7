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

// call returns that of the variable at a place in the target, from 0.
func (p *Parser) call(i int) call { return call{p.right[i].label, p.left[p.rule.Perm[i]-1].label} }

// tiburonRoot returns that of a rule's own tree, which is empty for a lone variable that takes any.
func tiburonRoot(r *Rule) []byte {
	root := r.Source[:tiburonLeftLen(r.Source)]
	if n := tiburonAtomLen(root, ':'); n < len(root) {
		root = root[n+1:]
	}
	return unquote(root)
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
	p := tiburon.NewParser(false)
	r, err := p.Parse(line)
	line = scan.Trim(line)
	if n := tiburonAtomLen(line, ':'); err != nil && n > 0 && !hasPrefix(line[n:], ".") {
		f.ask(string(unquote(line[:n])), "") // the start state
	}
	if r == nil {
		return
	}
	root := tiburonRoot(r)
	for i := range r.Perm {
		c := p.call(i)
		f.ask(string(c.state), string(c.root))
		if len(root) == 0 {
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
		own := tiburonRoot(r)
		for _, root := range c.Roots[string(r.LHS)] {
			if root == "" || len(own) == 0 || root == string(own) {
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
