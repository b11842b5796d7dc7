package decoder

import (
	"cmp"
	"slices"
)

// A cell contains what the decoder has found for one span of the sentence.
type cell struct {
	// groups has the items of each label, except those of prefixKind.
	groups []group
	// waiting lists the matches of the span, and the items of prefixKind, that can take a nonterminal
	// next. scanned lists the matches of the span and the next word that end with that word.
	waiting, scanned []match
}

// A group lists the items of one label, with the best first.
type group struct {
	label int32
	items []*item
}

// A match is the beginning of a source side that matches a span: a node of the trie, with
// the items that can fill its nonterminals.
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
	d.findMatches(start, end)
	d.beginQueue()
	for _, m := range d.matches {
		d.proposeCorner(d.g.rules.at(m.at), m.lists)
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
	d.close(start, end, d.applyUnary(end-start == len(d.words)))
}

// close stores a span's items in its cell, with the matches that longer spans can extend.
func (d *Decoder) close(start, end int, groups []group) {
	c, g := d.cell(start, end), d.g
	for _, gr := range groups {
		if info := &d.g.labels[gr.label]; info.kind == prefixKind {
			c.waiting = append(c.waiting, match{info.node, [2][]*item{gr.items}})
			continue
		}
		c.groups = append(c.groups, gr)
		if to := g.sources.follow(root, ^gr.label); to != root {
			d.matches = append(d.matches, match{to, [2][]*item{gr.items}})
		}
	}
	for _, m := range d.matches {
		if m.lists[1] == nil && len(g.sources.nonterminals.at(m.at)) > 0 {
			c.waiting = append(c.waiting, m)
		}
		c.scanned = d.scan(c.scanned, m, end)
	}
}

func (d *Decoder) beginQueue() {
	d.queue.reset()
	d.cubes.reset()
}

func (d *Decoder) mayPop(pops int) bool {
	return (d.options.Beam == 0 || pops < d.options.Beam) && d.popped <= MaxPops
}

// scan appends the match that follows from m by the word at a position, if there is one.
func (d *Decoder) scan(matches []match, m match, position int) []match {
	if position < len(d.words) {
		if to := d.g.sources.follow(m.at, d.words[position]); to != root {
			return append(matches, match{to, m.lists})
		}
	}
	return matches
}

// findMatches sets d.matches by extending the matches of shorter spans with the last word of the
// span, or with an item that ends where the span does.
func (d *Decoder) findMatches(start, end int) {
	g := d.g
	if d.matches = append(d.matches[:0], d.cell(start, end-1).scanned...); end == start+1 {
		d.matches = d.scan(d.matches, match{at: root}, start)
	}
	for middle := start + 1; middle < end; middle++ {
		groups := d.cell(middle, end).groups
		for _, gr := range groups {
			d.itemsOf[gr.label] = gr.items
		}
		for _, m := range d.cell(start, middle).waiting {
			// Go through the node's arcs or through the labels, whichever is quicker.
			if arcs := g.sources.nonterminals.at(m.at); len(arcs) <= 16*len(groups) {
				for _, a := range arcs {
					if items := d.itemsOf[^a.symbol]; items != nil {
						d.matches = append(d.matches, m.with(a.to, items))
					}
				}
				continue
			}
			for _, gr := range groups {
				if to := g.sources.follow(m.at, ^gr.label); to != root {
					d.matches = append(d.matches, m.with(to, gr.items))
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
