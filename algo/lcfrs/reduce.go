package lcfrs

import "slices"

// Reduce returns the reduction of p by its children i and j, counted from 1, where
// i < j (section 3.2). In top, a new nonterminal x takes the place of child i, and
// child j is gone. The production of x has those two, and the terminals beside them.
func Reduce(p *Production, i, j int, x string) (top, virtual Production) {
	top = Production{LHS: p.LHS, RHS: slices.Delete(slices.Clone(p.RHS), j-1, j)}
	top.RHS[i-1] = x
	virtual = Production{LHS: x, RHS: []string{p.RHS[i-1], p.RHS[j-1]}}
	reduced := func(s Symbol) bool { return int(s.Child) == i || int(s.Child) == j }

	components := int32(0)
	for rest := p.Symbols; len(rest) > 0; {
		// Take the longest run of terminals and reduced variables, or else one symbol.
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

// Naive binarizes p as in Figure 1, always by reducing its first two children. It
// returns the new productions, which name labels, and last the one of p's left-hand
// side. It takes quadratic time.
func Naive(p *Production, name func() string) []Production {
	var result []Production
	current := *p
	for current.Rank() > 2 {
		top, virtual := Reduce(&current, 1, 2, name())
		result, current = append(result, virtual), top
	}
	return append(result, current)
}
