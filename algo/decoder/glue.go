package decoder

import (
	"slices"

	"github.com/rulefold/rulefold/algo/ngram"
)

// ensureReal makes sure that glue can get past a word, by giving the word's bin an item with a real
// label. If the word is no rule's whole source side, it passes through.
func (d *Decoder) ensureReal(position int) {
	if len(d.starts) > 0 {
		return
	}
	isReal := func(label int32) bool { return d.g.labels[label].kind == realKind }
	found := slices.ContainsFunc(d.bin.items, func(it *item) bool { return isReal(it.label) })
	for !found && len(d.queue.heap) > 0 {
		label, _ := d.take(&d.bin)
		found = isReal(label)
	}
	if found {
		return
	}
	g := d.g
	w, _ := g.lm.Word(d.sentence[position])
	s := g.lm.Scan(ngram.State{})
	s.Word(w)
	score := g.weights[passFeature] + g.weights[wordsFeature] + g.weights[lmFeature]*s.Score
	for _, label := range d.passLabels {
		d.add(&d.bin, signature{label: label, state: s.State}, edge{score: score, rule: &d.passRules[position]})
		d.proposed++
	}
}

// pieces returns the items of a span that have one of the wanted labels, with the best first. Their
// labels no longer matter, so it merges the items that have the same state.
func (d *Decoder) pieces(c *cell, wanted func(label int32) bool) []*item {
	var only []*item
	groups := 0
	for _, gr := range c.groups {
		if wanted(gr.label) {
			only, groups = gr.items, groups+1
		}
	}
	if groups < 2 {
		return only
	}
	d.spare.reset()
	for _, gr := range c.groups {
		for i := 0; i < len(gr.items) && wanted(gr.label); i++ {
			d.rename(&d.spare, otherLabel, gr.items[i])
		}
	}
	return sorted(slices.Clone(d.spare.items))
}

// glue joins items from left to right, and returns one item for all the translations of the
// sentence, or nil if there is none. With start labels, it takes a single item of the whole
// sentence. The glued items of each beginning of the sentence have a beam of their own.
func (d *Decoder) glue() *item {
	n := len(d.words)
	wanted := func(label int32) bool {
		return d.g.labels[label].kind == realKind && (len(d.starts) == 0 || slices.Contains(d.starts, label))
	}
	// glued[i] lists the translations of the first i words. The first piece is not a join, so the
	// empty translation starts with the opposite of a join's score.
	glued := make([][]*item, n+1)
	glued[0] = []*item{d.items.new(item{signature{state: d.g.lm.ScanSentence().State}, edge{score: -d.glueRule[0].estimate, rule: &d.emptyRule}})}
	for end := 1; end <= n; end++ {
		if d.ending = end == n; !d.ending && len(d.starts) > 0 {
			continue
		}
		d.beginQueue()
		for start, before := range glued[:end] {
			if pieces := d.pieces(d.cell(start, end), wanted); len(before) > 0 && len(pieces) > 0 {
				d.proposeCorner(d.glueRule[:], [2][]*item{before, pieces})
			}
		}
		d.bin.reset()
		for pops := 0; len(d.queue.heap) > 0 && d.mayPop(pops); pops++ {
			d.take(&d.bin)
		}
		glued[end] = sorted(slices.Clone(d.bin.items))
	}
	if len(glued[n]) == 0 {
		return nil
	}
	d.bin.reset()
	for _, it := range glued[n] {
		d.add(&d.bin, signature{}, edge{score: it.score, children: [2]*item{it}})
	}
	return d.bin.items[0]
}
