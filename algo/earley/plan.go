// The normal form of rules, for one choice of master. Daughters come in the order of the
// source. The paper puts those that are NIL there last and leaves them unordered, which
// would count a derivation once for each order. Here each comes right after a neighbour
// in the target, so that it has one place, and is adjacent as rule 5 demands.
//
// A cover does not show which daughter is where. So an active item also has the target
// span of each run of consecutive ranks that it has taken, and a step knows which runs lie
// on either side of its daughter.

package earley

import "slices"

type plan struct {
	steps     []step
	starts    []int32 // the step that each rule begins with
	terminals map[terminal]int32
}

// A terminal has a category too, numbered after the grammar's own.
type terminal struct {
	words [2]int32
	loose bool
}

// A step is a dotted rule.
type step struct {
	rule, category int32
	word           int32 // of the source, if the daughter has one
	ranked         [2]bool
	// The item has so many runs, of which some are before the daughter. It may join the
	// last of those, and the one after.
	runs, before          int32
	joinsLeft, joinsRight bool
	// loose is set for a word of a loose rule.
	loose, last bool
}

func newPlan(g *Grammar, swapped bool) *plan {
	p := &plan{terminals: map[terminal]int32{}}
	for i := range g.rules {
		p.starts = append(p.starts, int32(len(p.steps)))
		daughters := normalForm(g.rules[i].Daughters, swapped)
		var runs []span // of ranks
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

// joined returns the range of the runs that become one with the daughter.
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
	take(1, 1) // if no daughter has both sides
	return daughters
}
