package lcfrs

import "slices"

// Reduce moves children i and j of p into a new production, which lowers the rank of p by one. The
// paper calls this a reduction (section 3.2). Children are counted from 1, and i must be less than
// j. Reduce does not modify p.
//
// The result virtual has the left-hand side x, the two children, and the terminals adjacent to
// their variables. The result top is p with x in place of child i, and without child j.
func Reduce(p *Production, i, j int, x string) (top, virtual Production) {
	top = Production{LHS: p.LHS, RHS: slices.Delete(slices.Clone(p.RHS), j-1, j)}
	top.RHS[i-1] = x
	virtual = Production{LHS: x, RHS: []string{p.RHS[i-1], p.RHS[j-1]}}
	reduced := func(s Symbol) bool { return int(s.Child) == i || int(s.Child) == j }

	components := int32(0)
	for rest := p.Symbols; len(rest) > 0; {
		// Take the longest run of terminals and variables of i and j. If it is empty, take one
		// symbol.
		n := 0
		for n < len(rest) && (rest[n].Word != "" || reduced(rest[n])) {
			n++
		}
		run := rest[:max(n, 1)]
		if rest = rest[len(run):]; !slices.ContainsFunc(run, reduced) {
			for _, s := range run {
				if int(s.Child) > j {
					s.Child--
				}
				top.Symbols = append(top.Symbols, s)
			}
			continue
		}
		if components++; components > 1 {
			virtual.Symbols = append(virtual.Symbols, Separator)
		}
		top.Symbols = append(top.Symbols, Symbol{Child: int32(i), Component: components})
		for _, s := range run {
			if s.IsVariable() {
				s.Child = int32(slices.Index([]int{i, j}, int(s.Child)) + 1)
			}
			virtual.Symbols = append(virtual.Symbols, s)
		}
	}
	return top, virtual
}

// Naive binarizes p by repeatedly reducing its first two children, without regard to fan-out
// (Figure 1). It calls name to get a label for each new nonterminal. It returns the virtual
// productions, followed by the production that keeps the left-hand side of p. Naive takes quadratic
// time.
func Naive(p *Production, name func() string) []Production {
	var result []Production
	current := *p
	for current.Rank() > 2 {
		top, virtual := Reduce(&current, 1, 2, name())
		result, current = append(result, virtual), top
	}
	return append(result, current)
}
