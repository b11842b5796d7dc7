// The least branching factor of any best matching, by branch and bound. Zhang and
// Gildea 2007 measure one matching, though an equally good one may be binary.
//
// The idea is that taking links away never raises a branching factor. So a matching
// that is no better than the best so far has a conflict: a few links that are enough
// to make it so, together with those that every best matching has. A better matching
// lacks one of the few. The search forbids each in turn, keeps those before it, and
// matches again. Choices that play no part in a conflict are never tried.
//
// Invariant: the branches of a step share no matching, and between them they have
// every better one. Pieces are joined by straight nodes, so each is searched alone.
//
// Bound: exponential at worst, so the work is limited. A step takes O(mn) time.

package alignment

import "slices"

// A Least is a best matching whose permutation has the least branching factor.
type Least struct {
	Links           []Link // in target order
	BranchingFactor int
	// Unproven is set if the search gave up, so that another matching may have less.
	Unproven bool
}

// The steps that a link counts for, which make a step a few nanoseconds.
const (
	matchingSteps  = 16
	factoringSteps = 4
)

type leastSearch struct {
	work   int64 // the steps that are left
	gaveUp bool

	// These are about one piece. Its search ends at a branching factor of enough.
	size, possible int32
	best, enough   int
	found          []key

	leaves []leaf
	stack  []key // for each step under way, its conflict and the links that it leaves
}

// A leaf is a link of the matching at hand.
type leaf struct {
	key
	// loose is set if some best matching lacks it, and hidden if it is not to be factored.
	loose, hidden bool
}

// LeastBranching searches all the matchings that have as many links and as many sure
// ones as that of [Analyzer.Match]. It gives up after about maxWork steps, of a few
// nanoseconds each, with a result that is no worse than that matching.
//
// There is nothing to gain unless [Analyzer.Measure] shows a choice, and a branching
// factor above 2.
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

// branch looks among some of a piece's links for a better matching than the best so far.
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
	// The stack may move as it grows, but these parts of it are then left as they are.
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
		// A link that shares no word is in every maximum matching.
		rest = slices.DeleteFunc(slices.Insert(rest[:len(rest)-1], i, link), func(k key) bool {
			return (k.source() == link.source()) != (k.target() == link.target())
		})
	}
	s.stack = s.stack[:bottom]
}

// maxStack keeps a search to some tens of megabytes.
const maxStack = 1 << 22

// rematch makes the leaves those of a best matching of keys, and reports whether that is
// as good as the piece's first.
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

// factorLeaves returns the branching factor of the leaves that are not hidden, or 2 if
// that is less.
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
	a.perm = a.perm[:0] // the inverse, whose tree has the same nodes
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

// appendConflict appends loose links that no better matching has all of. It appends none
// if the other links are enough to rule such a matching out.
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

// narrow hides as many of the loose leaves in a run as the conflict can do without, and
// appends the others. Few are needed, so it tries whole halves first.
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
