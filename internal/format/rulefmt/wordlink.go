package rulefmt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
)

// A wordLink links a source leaf to a target leaf. Both are 0-based positions.
type wordLink struct{ source, target int32 }

// A counting says whether the positions in a format's alignment count all leaves or only words.
type counting bool

const (
	allLeaves counting = false
	wordsOnly counting = true
)

func (c counting) counts(s scfg.Symbol) bool {
	return s.Kind == scfg.Word || s.Kind == scfg.Nonterminal && c == allLeaves
}

// noWord replaces the position of a leaf that is a nonterminal, or of a word that binarization has
// moved to a virtual rule.
const noWord = -1

// readLinks decodes an alignment field. The sides must already have been decoded.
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

// countLeaves fills in d.leaves. For each side, d.leaves maps a position in the alignment to the
// word's position among the leaves, or to noWord for a nonterminal.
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

// addLink stores the link i-j. It skips a link between two nonterminals, which the rule already
// expresses. A link that is out of range or joins a word to a nonterminal is recorded as lost.
func (d *decoder) addLink(i, j int32) {
	source, target := d.leaves[0], d.leaves[1]
	switch {
	case int(i) >= len(source) || int(j) >= len(target) || (source[i] == noWord) != (target[j] == noWord):
		d.unread |= lostLinks
	case source[i] != noWord:
		d.links = append(d.links, wordLink{source[i], target[j]})
	}
}

// placeLinks sets w.links to the entry's links whose words are both still in w.rule, renumbered to
// the words' positions in w.rule.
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

// placeWords maps each of the entry's leaves, from 0 to last, to its position in s, or to noWord if
// it is not a word of s.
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

// HoldsLinks reports whether a line in format f can store the links between a rule's words.
func (f *Format) HoldsLinks() bool { return f.rewritable && f != cicada }

// AppendLinks appends the entry's word links, in the form 0-0,1-2.
func (e *Entry) AppendLinks(dst []byte) []byte {
	for i, l := range e.links {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = fmt.Appendf(dst, "%d-%d", l.source, l.target)
	}
	return dst
}

// ForgetLinks removes the entry's word links. Call it once a virtual rule has taken them all.
func (e *Entry) ForgetLinks() { e.links = e.links[:0] }

// setLinks sets w.links to the links of a rule that was extracted, whose ends count all its leaves.
func (w *writer) setLinks(links []alignment.Link) {
	if len(links) == 0 {
		return
	}
	for k, side := range [...]scfg.Side{w.rule.Source, w.rule.Target} {
		position := int32(0)
		w.places[k] = w.places[k][:0]
		for _, s := range side {
			if isLeaf(s) {
				w.places[k] = append(w.places[k], position)
			}
			if w.format.counting.counts(s) {
				position++
			}
		}
	}
	for _, l := range links {
		w.links = append(w.links, wordLink{w.places[0][l.Source], w.places[1][l.Target]})
	}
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

// leafLinks writes an alignment that links the nonterminals as well as the words, in source order.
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
