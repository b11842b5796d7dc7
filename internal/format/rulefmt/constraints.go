package rulefmt

import (
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// In a Tiburon transducer, the rules that can expand a variable depend on its state. If the
// variable is written with a constraint, as x0:NP is, they also depend on the root of the rule's
// tree. A grammar has only labels to express this. So the variable x0:NP in state q gets the label
// q.NP. A rule of state q whose root is NP is read once with the left-hand side q.NP. If any
// variable asks for q without a constraint, the rule is read a second time with the left-hand side
// q.

// Constraints lists the root labels that the variables of a Tiburon file require.
type Constraints struct {
	// Roots maps each state to the sorted root labels that are required of it. "" means that any
	// root is accepted.
	Roots map[string][]string
}

// A call is what one variable requires: a state, and a root label or "" for any root.
type call struct{ state, root []byte }

// call returns the call of the i'th variable in the target, counting from 0.
func (p *Parser) call(i int) call { return call{p.right[i].label, p.left[p.rule.Perm[i]-1].label} }

// tiburonRoot returns the root label of a rule's source tree. The result is empty if the tree is a
// single variable without a constraint.
func tiburonRoot(r *Rule) []byte {
	root := r.Source[:tiburonLeftLen(r.Source)]
	if n := tiburonAtomLen(root, ':'); n < len(root) {
		root = root[n+1:]
	}
	return unquote(root)
}

// A ConstraintFinder collects the [Constraints] of a transducer. It must be given every line.
type ConstraintFinder struct {
	found       Constraints
	constrained bool
	// passes lists the pairs of states (from, to) in which a rule of the first state passes its
	// whole input tree to the second. A root required of the first is then required of the second.
	passes [][2]string
}

// Add records the constraints in the next line of the file.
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

// Constraints returns the constraints of the lines added so far. The result is empty if no variable
// requires a particular root.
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

// Readings returns one root for each left-hand side that the Tiburon rule on line must be given.
// The caller decodes the line once for each root, after passing the root to [Parser.Under].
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

// Under makes the parser decode the following lines as rules for a variable that requires the given
// root, or that accepts any root if root is "". It affects only the tiburon format.
func (p *Parser) Under(root string) { p.decoder.under = append(p.decoder.under[:0], root...) }

// label returns the nonterminal label that represents the call in a grammar, such as q or q.NP.
func (c call) label(d *decoder) string {
	var quote, dot []byte
	if slices.Contains(c.state, '.') { // Unquoted, the state would look like a state and a root.
		quote = []byte("'")
	}
	if len(c.root) > 0 {
		dot = []byte(".")
	}
	return d.keep(quote, c.state, quote, dot, c.root)
}
