// The normal form of the rules, for one choice of master. It fixes the order in which the parser
// consumes the daughters of each rule.
//
// Daughters with a source side are consumed in source order. The paper puts the daughters that are
// NIL in the source last, in any order, but that would count a derivation once for each order.
// Here, each such daughter comes immediately after one of its neighbours in the target. It then has
// a single position in the order, and it is adjacent to the item's cover, as inference rule 5
// requires. For example,
//
//	NP/PP -> Det:1/Det:2 N:2/N:4 NIL:0/P:1 NIL:0/Adj:3
//
// is consumed in the order Det, Adj, P, N. (The numbers are the ranks in each language.)
//
// The parser must also check the order of the daughters in the target, but a cover does not show
// which daughter derived which word. So an active item groups the daughters that it has consumed
// into runs of consecutive target ranks, and stores the target span of each run. Each step of the
// plan records which runs lie to the left and to the right of its daughter.

package earley

import "slices"

// A plan contains the steps of all the rules, for one choice of master.
type plan struct {
	steps     []step
	starts    []int32 // the first step of each rule
	terminals map[terminal]int32
}

// A terminal is a distinct word or pair of words in the rules. The plan gives each terminal a
// category, numbered after the grammar's own categories.
type terminal struct {
	words [2]int32
	loose bool
}

// A step is a dotted rule: a rule, and the daughter that it needs next.
type step struct {
	rule, category int32
	word           int32 // the daughter's source word, or None
	ranked         [2]bool
	// runs is the number of runs in the item before this step, and before is how many of them lie
	// to the left of the daughter in the target. joinsLeft and joinsRight report whether the
	// daughter's target rank is consecutive with the run on its left and the run on its right.
	runs, before          int32
	joinsLeft, joinsRight bool
	// loose is set if the daughter is a word of a loose rule, and last if it is the rule's last
	// daughter.
	loose, last bool
}

func newPlan(g *Grammar, swapped bool) *plan {
	p := &plan{terminals: map[terminal]int32{}}
	for i := range g.rules {
		p.starts = append(p.starts, int32(len(p.steps)))
		daughters := normalForm(g.rules[i].Daughters, swapped)
		var runs []span // ranges of target ranks
		for place, d := range daughters {
			s := step{rule: int32(i), category: int32(d.Category), word: None, ranked: [2]bool{d.Ranks[0] > 0, d.Ranks[1] > 0}, runs: int32(len(runs)), last: place == len(daughters)-1}
			if d.Category == None {
				t := terminal{d.Words, g.rules[i].Loose}
				if _, known := p.terminals[t]; !known {
					p.terminals[t] = int32(g.categories + len(p.terminals))
				}
				s.category, s.word, s.loose = p.terminals[t], d.Words[0], t.loose
			}
			if rank := int32(d.Ranks[1]); rank > 0 {
				before, _ := slices.BinarySearchFunc(runs, rank, func(run span, rank int32) int { return int(run.lo - rank) })
				s.before, s.joinsLeft, s.joinsRight = int32(before), before > 0 && runs[before-1].hi == rank, before < len(runs) && runs[before].lo == rank+1
				from, to := s.joined()
				run := span{rank, rank + 1}
				for _, neighbour := range runs[from:to] {
					run = run.hull(neighbour)
				}
				runs = slices.Replace(runs, from, to, run)
			}
			p.steps = append(p.steps, s)
		}
	}
	return p
}

// joined returns the range of the item's runs that merge with the daughter into a single run.
func (s *step) joined() (from, to int) {
	if from, to = int(s.before), int(s.before); s.joinsLeft {
		from--
	}
	if s.joinsRight {
		to++
	}
	return from, to
}

func normalForm(given []Daughter, swapped bool) (daughters []Daughter) {
	bySource, nils := make([]Daughter, 0, len(given)), map[int]Daughter{}
	for _, d := range given {
		d.Words, d.Ranks = oriented(d.Words, swapped), oriented(d.Ranks, swapped)
		for side, rank := range d.Ranks {
			if rank == 0 {
				d.Words[side] = None
			}
		}
		if d.Ranks[0] > 0 {
			bySource = append(bySource, d)
		} else {
			nils[d.Ranks[1]] = d
		}
	}
	take := func(rank, direction int) {
		for d, found := nils[rank]; found; d, found = nils[rank] {
			delete(nils, rank)
			daughters, rank = append(daughters, d), rank+direction
		}
	}
	slices.SortFunc(bySource, func(a, b Daughter) int { return a.Ranks[0] - b.Ranks[0] })
	for _, d := range bySource {
		if daughters = append(daughters, d); d.Ranks[1] > 0 {
			take(d.Ranks[1]+1, 1)
			take(d.Ranks[1]-1, -1)
		}
	}
	take(1, 1) // needed only if no daughter has both sides
	return daughters
}
