// The second stage of processing a source span in the pruned search (see beam.go). The candidates
// that are within the beam become items, from the shortest target span to the longest. Each new
// item is then combined with the unlinked target words next to it, which creates longer candidates
// for the same source span.

package itg

import "slices"

// prunes reports whether the current source span is pruned in the usual way, which means that it is
// neither empty nor the whole sentence.
func (b *beam) prunes() bool { return b.i < b.j && b.j-b.i < b.n }

// raiseFloors updates b.floors from the current candidates. This is safe before all the offers are
// in, because the weights of the candidates can only grow.
func (b *beam) raiseFloors() {
	b.top = emptied(b.top, b.Nonterminals)
	for x := 1; x < len(b.candidates) && b.prunes(); x++ {
		if c := &b.candidates[x]; c.l > 0 && c.weight >= b.floors[c.label] {
			b.rank(c)
		}
	}
}

func (b *beam) finish(s *sparse) {
	last := b.j-b.i == b.n
	b.raiseFloors()
	for length := range b.m + 1 {
		if length == 0 || last && b.i < b.j {
			b.top = emptied(b.top, b.Nonterminals)
		}
		start := len(s.items)
		for x := b.byLength[length]; x > 0; x = b.candidates[x].previous {
			c := &b.candidates[x]
			*b.slot(c.k, c.l, c.label) = 0
			switch {
			case length == 0:
				s.unlinked = append(s.unlinked, b.admit(c))
			case b.i == b.j || c.weight >= b.floors[c.label] && b.rank(c):
				s.items = append(s.items, b.admit(c))
			}
		}
		if last {
			b.floors = filled(b.floors, b.Nonterminals, logZero)
		}
		switch {
		case b.i == b.j:
			b.joinUnlinked(s, start)
		case length == 0:
			b.extendUnlinked(s.unlinked)
		default:
			b.extend(s.items[start:])
		}
	}
	if b.prunes() {
		s.items = slices.DeleteFunc(s.items, func(it item) bool { return it.weight < b.floors[it.label] })
	}
}

// rank reports whether c is among the best candidates of its label so far. If it is, rank records
// its weight, and raises the label's floor once the beam is full.
func (b *beam) rank(c *candidate) bool {
	top := b.top[c.label]
	if len(top) < b.width {
		top = append(top, 0)
	} else if c.weight <= top[b.width-1]+tie {
		return false
	}
	x := len(top) - 1
	for ; x > 0 && top[x-1] < c.weight; x-- {
		top[x] = top[x-1]
	}
	top[x], b.top[c.label] = c.weight, top
	if len(top) == b.width {
		b.floors[c.label] = greater(b.floors[c.label], top[b.width-1])
	}
	return true
}

// admit adds c to the forest and returns its item. It drops any edge whose log weight is more than
// b.width below the log weight of the best edge.
func (b *beam) admit(c *candidate) item {
	start := len(b.edges)
	for x := c.lastEdge; x > 0 && len(b.edges) < maxEdges; x = b.offers[x].previous {
		if b.offers[x].weight >= c.weight-float64(b.width) {
			b.edges = append(b.edges, b.offers[x].edge)
		}
	}
	if len(b.edges) >= maxEdges && !slices.Contains(b.edges[start:], c.best) {
		b.edges = append(b.edges, c.best)
	}
	c.node, b.nodes = int32(len(b.nodes)), append(b.nodes, node{c.weight, c.best, int32(len(b.edges))})
	return c.item
}

// joinUnlinked handles the empty source span. It combines the new items s.items[start:], which all
// have the same target length, with each other and with the shorter items.
func (b *beam) joinUnlinked(s *sparse, start int) {
	for x := start; x < len(s.items); x++ {
		it := s.items[x]
		b.starting[it.k], b.ending[it.l] = append(b.starting[it.k], it), append(b.ending[it.l], it)
		b.extend(s.items[x : x+1])
	}
}

// extendUnlinked combines the given items, which have no target words, with every item that has no
// source words.
func (b *beam) extendUnlinked(items []item) {
	for x := range items {
		for _, runs := range b.starting {
			b.extendBy(&items[x], b.asFirst, runs)
			b.extendBy(&items[x], b.asSecond, runs)
		}
	}
}

func (b *beam) extend(items []item) {
	for x := range items {
		b.extendBy(&items[x], b.asFirst, b.starting[items[x].l])
		b.extendBy(&items[x], b.asSecond, b.ending[items[x].k])
	}
}

// extendBy combines an item with runs of unlinked target words, which are sorted by length. It
// stops at the first run whose result falls below the floor, because a longer run seldom weighs
// more.
func (b *beam) extendBy(it *item, rules [][]childRule, runs []item) {
	for r := range rules[it.label] {
		r := &rules[it.label][r]
		for y := range runs {
			if runs[y].label == r.sibling && b.ruleWeights[r.rule]+it.weight+runs[y].weight < b.floors[r.lhs] {
				break
			}
			b.combine(r, it, &runs[y])
		}
	}
}
