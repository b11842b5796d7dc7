// The least branching factor of any best matching, found by branch and bound. Zhang and Gildea
// (2007) measure only one matching, although another that is equally good may be binarizable.
//
// The search relies on the fact that removing links never raises a branching factor. Take a
// matching whose branching factor is no lower than the least found so far. It contains a conflict:
// a few links that force this branching factor, together with the links that belong to every best
// matching. For example, four links in the pattern (2,4,1,3) force a branching factor of at least
// 4.
//
// A matching with a lower branching factor must omit at least one link of the conflict. So the
// search forbids each of those links in turn, requires the links before it in the conflict, and
// matches again. It never explores a choice of links that has no part in a conflict.
//
// Invariant: the branches of a step have no matching in common, and together they contain every
// matching with a lower branching factor. The pieces of an alignment (see piece.go) are joined by
// straight nodes, so each piece is searched separately.
//
// Bound: the search is exponential in the worst case, so it has a work limit. One step takes O(mn)
// time for m links and n words.

package alignment

import "slices"

// A Least is the result of [Analyzer.LeastBranching]: a best matching whose permutation has the
// least branching factor.
type Least struct {
	Links           []Link // in target order
	BranchingFactor int
	// Unproven reports whether the search gave up. If so, another best matching may have a lower
	// branching factor.
	Unproven bool
}

// The work that is charged for each link when matching and for each word when factoring. The values
// are chosen so that one unit of work takes a few nanoseconds.
const (
	matchingSteps  = 16
	factoringSteps = 4
)

type leastSearch struct {
	work   int64 // the remaining work budget
	gaveUp bool

	// These fields describe the current piece. A best matching of it has size links, and possible
	// counts those that are not sure. found is the matching with the least branching factor so far,
	// which is best. The search of the piece stops once best is at most enough.
	size, possible int32
	best, enough   int
	found          []key

	leaves []leaf
	stack  []key // for each active call of branch, its conflict and its remaining links
}

// A leaf is a link of the current matching.
type leaf struct {
	key
	// loose is set if some best matching omits the link. hidden is set to make factorLeaves ignore
	// the link.
	loose, hidden bool
}

// LeastBranching searches all the best matchings of links, and returns one with the least branching
// factor. A best matching has as many links, and as many sure links, as the result of
// [Analyzer.Match].
//
// The search gives up after about maxWork steps, each of which takes a few nanoseconds. Even then,
// its result is no worse than the result of Match.
//
// LeastBranching can improve on Match only if [Analyzer.Measure] reports a choice of matching and a
// branching factor above 2.
func (a *Analyzer) LeastBranching(links []Link, maxWork int64) Least {
	keys, s := a.sorter.sort(links), &a.least
	s.work, s.enough, a.matched = maxWork, 2, a.matched[:0]
	proven := 2
	for _, p := range a.cutter.cut(keys) {
		if p.end-p.start == 1 {
			a.matched = append(a.matched, keys[p.start].link())
			continue
		}
		s.best, s.gaveUp = unreached, false
		if a.branch(keys[p.start:p.end]); s.best > s.enough && !s.gaveUp {
			proven = s.best
		}
		s.enough = max(s.enough, s.best)
		for _, k := range s.found {
			a.matched = append(a.matched, k.link())
		}
	}
	return Least{Links: a.matched, BranchingFactor: min(s.enough, len(a.matched)), Unproven: s.enough > proven}
}

// branch searches keys, a subset of the current piece's links, for a best matching with a lower
// branching factor than the least found so far.
func (a *Analyzer) branch(keys []key) {
	s := &a.least
	if !a.rematch(keys) {
		return
	}
	if n := a.factorLeaves(); n < s.best {
		s.best, s.found = n, s.found[:0]
		for _, l := range s.leaves {
			s.found = append(s.found, l.key)
		}
	}
	if s.best <= s.enough {
		return
	}
	// Recursive calls may reallocate s.stack. That is harmless, because conflict and rest then keep
	// pointing to the old array, which no other call modifies.
	bottom := len(s.stack)
	s.stack = a.appendConflict(s.stack)
	top := len(s.stack)
	s.stack = append(s.stack, keys...)
	conflict, rest := s.stack[bottom:top], s.stack[top:]
	for _, link := range conflict {
		if s.gaveUp = s.gaveUp || s.work <= 0 || len(s.stack) > maxStack; s.gaveUp {
			break
		}
		i, _ := slices.BinarySearch(rest, link)
		if a.branch(slices.Delete(rest, i, i+1)); s.best <= s.enough {
			break
		}
		// Require link in the remaining branches, by removing the other links of its two words. A
		// link that shares no word with another link is in every maximum matching.
		rest = slices.DeleteFunc(slices.Insert(rest[:len(rest)-1], i, link), func(k key) bool {
			return (k.source() == link.source()) != (k.target() == link.target())
		})
	}
	s.stack = s.stack[:bottom]
}

// maxStack limits the memory of a search to a few tens of megabytes.
const maxStack = 1 << 22

// rematch finds a best matching of keys and stores its links as the leaves. It reports whether that
// matching has as many links, and as many sure links, as a best matching of the whole piece.
func (a *Analyzer) rematch(keys []key) bool {
	s, m := &a.least, &a.matcher
	a.graph.build(keys)
	m.match(&a.graph)
	s.work -= matchingSteps * int64(len(keys))
	var possible int32
	s.leaves = s.leaves[:0]
	for _, t := range m.targets {
		if t.mate != free {
			s.leaves = append(s.leaves, leaf{key: keys[t.mate]})
			possible += keys[t.mate].cost()
		}
	}
	if s.best == unreached {
		s.size, s.possible = int32(m.size), possible
	}
	return s.size == int32(m.size) && s.possible == possible
}

// factorLeaves returns the branching factor of the leaves that are not hidden, but at least 2.
func (a *Analyzer) factorLeaves() int {
	s, m := &a.least, &a.matcher
	if len(s.leaves) < 4 {
		return 2
	}
	s.work -= factoringSteps * int64(len(m.targets)+len(m.sources))
	m.places = resize(m.places, len(m.targets))
	var leaves, shown int32
	for t, w := range m.targets {
		if m.places[t] = 0; w.mate != free {
			if leaves++; !s.leaves[leaves-1].hidden {
				shown++
				m.places[t] = shown
			}
		}
	}
	a.perm = a.perm[:0] // the inverse permutation, whose tree has the same shape
	for source, w := range m.sources {
		if w.mate != free && m.places[m.partner(int32(source))] > 0 {
			a.perm = append(a.perm, m.places[m.partner(int32(source))])
		}
	}
	if a.factorizer.Binarizable(a.perm) {
		return 2
	}
	return a.factorizer.Factor(a.perm).BranchingFactor()
}

// appendConflict appends a conflict to dst: a set of loose links, at least one of which every
// matching with a lower branching factor must omit. It appends nothing if the links that are not
// loose already rule out such a matching.
func (a *Analyzer) appendConflict(dst []key) []key {
	s, m := &a.least, &a.matcher
	leaves := s.leaves
	for t, mark := range m.findCycles() {
		if m.targets[t].mate != free {
			leaves[0].loose, leaves = mark == onCycle, leaves[1:]
		}
	}
	return a.narrow(dst, s.leaves)
}

// narrow hides as many of the loose leaves in run as it can while preserving the conflict, and
// appends the remaining loose leaves to dst. A conflict needs only a few leaves, so narrow tries to
// hide the whole run first, and then each half.
func (a *Analyzer) narrow(dst []key, run []leaf) []key {
	s := &a.least
	hide := func(hidden bool) (n int) {
		for i := range run {
			if run[i].loose {
				run[i].hidden = hidden
				n++
			}
		}
		return n
	}
	loose := hide(true)
	if loose == 0 || s.work > 0 && a.factorLeaves() >= s.best {
		return dst
	}
	if hide(false); loose == 1 {
		return append(dst, run[slices.IndexFunc(run, func(l leaf) bool { return l.loose })].key)
	}
	return a.narrow(a.narrow(dst, run[:len(run)/2]), run[len(run)/2:])
}
