package rulefmt

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A wordLink joins a source leaf and a target leaf, by their places from 0.
type wordLink struct{ source, target int32 }

// A counting says which symbols the positions of an alignment count.
type counting bool

const (
	allLeaves counting = false
	wordsOnly counting = true
)

func (c counting) counts(s scfg.Symbol) bool {
	return s.Kind == scfg.Word || s.Kind == scfg.Nonterminal && c == allLeaves
}

// noWord is the place of what is not a word, or is one no longer.
const noWord = -1

// readLinks reads an alignment, once the sides are known.
func (d *decoder) readLinks(field []byte) {
	if len(field) == 0 {
		return
	}
	d.countLeaves()
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		if i, j, _, ok := cutLink(token); ok {
			d.addLink(i, j)
		} else {
			d.unread |= lostLinks
		}
	}
}

// countLeaves sets d.leaves to the place of the word at each position of each side.
func (d *decoder) countLeaves() {
	for k, side := range [...]scfg.Side{d.Source, d.Target} {
		places, leaf := d.leaves[k][:0], int32(0)
		for _, s := range side {
			if s.Kind == scfg.Word {
				places = append(places, leaf)
			} else if d.format.counting.counts(s) {
				places = append(places, noWord)
			}
			if isLeaf(s) {
				leaf++
			}
		}
		d.leaves[k] = places
	}
}

// addLink passes over a link between nonterminals, which the Rule implies.
func (d *decoder) addLink(i, j int32) {
	source, target := d.leaves[0], d.leaves[1]
	switch {
	case int(i) >= len(source) || int(j) >= len(target) || (source[i] == noWord) != (target[j] == noWord):
		d.unread |= lostLinks
	case source[i] != noWord:
		d.links = append(d.links, wordLink{source[i], target[j]})
	}
}

// placeLinks sets w.links to the entry's links whose words are both in w.rule,
// by their positions there.
func (w *writer) placeLinks() {
	if len(w.entry.links) == 0 {
		return
	}
	var last wordLink
	for _, l := range w.entry.links {
		last = wordLink{max(last.source, l.source), max(last.target, l.target)}
	}
	source := w.placeWords(&w.places[0], w.rule.Source, last.source)
	target := w.placeWords(&w.places[1], w.rule.Target, last.target)
	for _, l := range w.entry.links {
		if i, j := source[l.source], target[l.target]; i != noWord && j != noWord {
			w.links = append(w.links, wordLink{i, j})
		} else {
			w.lost |= lostLinks
		}
	}
}

// placeWords returns the position in s of each of the entry's leaves up to last.
func (w *writer) placeWords(scratch *[]int32, s scfg.Side, last int32) []int32 {
	places := zeroed(*scratch, int(last)+1)
	for i := range places {
		places[i] = noWord
	}
	position := int32(0)
	for _, symbol := range s {
		if symbol.Kind == scfg.Word && symbol.Index >= 1 && symbol.Index <= last+1 {
			places[symbol.Index-1] = position
		}
		if w.format.counting.counts(symbol) {
			position++
		}
	}
	*scratch = places
	return places
}

// wordLinks writes an alignment of the words.
func (w *writer) wordLinks() {
	w.kept |= lostLinks
	for _, l := range w.links {
		w.space()
		w.number(int(l.source))
		w.text("-")
		w.number(int(l.target))
	}
}

// leafLinks writes an alignment of the nonterminals and any words, in source order.
func (w *writer) leafLinks() {
	sorted := len(w.links) == 0
	for _, p := range w.pairs {
		w.links = append(w.links, wordLink{int32(p.sourceLeaf), int32(p.targetLeaf)})
	}
	if !sorted {
		slices.SortStableFunc(w.links, func(a, b wordLink) int { return cmp.Compare(a.source, b.source) })
	}
	w.wordLinks()
}
