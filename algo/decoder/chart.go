package decoder

import (
	"cmp"
	"slices"
)

// A cell contains what the decoder has found for one span of the sentence.
type cell struct {
	// groups has the items of each label, except those of prefixKind.
	groups []group
	// matches are the beginnings of source sides that match the span. waiting are those of them,
	// and the items of prefixKind, that can take a nonterminal next.
	matches, waiting []match
}

// A group lists the items of one label, with the best first.
type group struct {
	label int32
	items []*item
}

// A match is a node of the trie of source sides, with the items that can fill its nonterminals.
type match struct {
	at    node
	lists [2][]*item
}

// with returns the match that follows from m, which must be waiting, by a nonterminal.
func (m match) with(to node, items []*item) match {
	if m.lists[0] == nil {
		return match{to, [2][]*item{items}}
	}
	return match{to, [2][]*item{m.lists[0], items}}
}

func (d *Decoder) cell(start, end int) *cell { return &d.cells[start*(len(d.words)+1)+end] }

// fill fills the cell of a span. The cells of all the spans inside it must be full.
func (d *Decoder) fill(start, end int) {
	c, g := d.cell(start, end), d.g
	d.findMatches(c, start, end)
	d.beginQueue()
	for _, m := range c.matches {
		d.proposeCorner(g.rules.at(m.at), m.lists)
		if end-start < len(d.words) {
			d.proposeCorner(d.outlook.partsAt(m.at), m.lists)
		}
	}
	d.bin.reset()
	d.kept = d.kept[:0]
	for pops := 0; len(d.queue.heap) > 0 && d.mayPop(pops); pops++ {
		_, priority := d.take(&d.bin)
		d.keep(priority)
	}
	if end == start+1 {
		d.ensureReal(start)
	}
	for _, gr := range d.applyUnary(end-start == len(d.words)) {
		if info := &d.g.labels[gr.label]; info.kind == prefixKind {
			c.waiting = append(c.waiting, match{info.node, [2][]*item{gr.items}})
			continue
		}
		c.groups = append(c.groups, gr)
		if to := g.sources.follow(root, ^gr.label); to != root {
			c.matches = append(c.matches, match{to, [2][]*item{gr.items}})
		}
	}
	for _, m := range c.matches {
		if m.lists[1] == nil && len(g.nonterminals.at(m.at)) > 0 {
			c.waiting = append(c.waiting, m)
		}
	}
}

func (d *Decoder) beginQueue() {
	d.queue.reset()
	d.cubes.reset()
}

func (d *Decoder) mayPop(pops int) bool {
	return (d.options.Beam == 0 || pops < d.options.Beam) && d.popped <= MaxPops
}

// findMatches extends the matches of shorter spans with the last word of the span, or with an item
// that ends where the span does.
func (d *Decoder) findMatches(c *cell, start, end int) {
	g, shorter := d.g, []match{{at: root}}
	if end > start+1 {
		shorter = d.cell(start, end-1).matches
	}
	for _, m := range shorter {
		if to := g.sources.follow(m.at, d.words[end-1]); to != root {
			c.matches = append(c.matches, match{to, m.lists})
		}
	}
	for middle := start + 1; middle < end; middle++ {
		groups := d.cell(middle, end).groups
		for _, gr := range groups {
			d.itemsOf[gr.label] = gr.items
		}
		for _, m := range d.cell(start, middle).waiting {
			// Go through the node's arcs or through the labels, whichever is quicker.
			if arcs := g.nonterminals.at(m.at); len(arcs) <= 8*len(groups) {
				for _, a := range arcs {
					if items := d.itemsOf[a.label]; items != nil {
						c.matches = append(c.matches, m.with(a.to, items))
					}
				}
				continue
			}
			for _, gr := range groups {
				if to := g.sources.follow(m.at, ^gr.label); to != root {
					c.matches = append(c.matches, m.with(to, gr.items))
				}
			}
		}
		for _, gr := range groups {
			d.itemsOf[gr.label] = nil
		}
	}
}

// groupsOf groups items by label. The groups are in the order of their first items.
func (d *Decoder) groupsOf(items []*item) (groups []group) {
	for _, it := range items {
		if d.sizes[it.label]++; d.sizes[it.label] == 1 {
			groups = append(groups, group{label: it.label})
		}
	}
	lists := make([]*item, len(items))
	for _, gr := range groups {
		size := d.sizes[gr.label]
		d.itemsOf[gr.label], lists, d.sizes[gr.label] = lists[:0:size], lists[size:], 0
	}
	for _, it := range items {
		d.itemsOf[it.label] = append(d.itemsOf[it.label], it)
	}
	for i := range groups {
		gr := &groups[i]
		gr.items, d.itemsOf[gr.label] = sorted(d.itemsOf[gr.label]), nil
	}
	return groups
}

func sorted(items []*item) []*item {
	slices.SortStableFunc(items, func(a, b *item) int { return cmp.Compare(b.score, a.score) })
	return items
}
