package alignment

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A linker finds the links of the rules of one pair.
type linker struct {
	links []Link // as the caller gave them
	ready bool   // the next three fields describe links
	// sorted contains the distinct links in order. Those of source word i begin at firstOf[i].
	sorted  []Link
	firstOf []int32
	// wordAt maps each symbol of a side to the number of words before it.
	wordAt [2][]int32
	// leafOf maps each word of a side to its position in the current rule, if it is in the rule.
	leafOf [2][]int32
	words  []int32 // the source words of the current rule
}

// AppendLinks appends the links between the words of the rule that was yielded last, sorted by
// source and then by target, and without repeats. A link's ends are positions among the words and
// nonterminals of the rule's two sides, counting from 0. The pair's links must not have changed
// since they were passed to e.
//
// After the first call for a pair, the time is linear in the length of the rule and its links.
func (e *Extractor) AppendLinks(dst []Link) []Link {
	l := &e.linker
	if !l.ready {
		l.prepare(&e.sides)
	}
	l.words = l.words[:0]
	for side, symbols := range [2]scfg.Side{onSource: e.rule.Source, onTarget: e.rule.Target} {
		at, leaf := e.nodes[e.cutNode].spans[side].Start, int32(0)
		for _, s := range symbols {
			switch s.Kind {
			case scfg.Nonterminal:
				at, leaf = e.nodes[e.cutHoles[s.Index-1]].spans[side].End, leaf+1
			case scfg.Word:
				word := l.wordAt[side][at]
				if l.leafOf[side][word] = leaf; side == onSource {
					l.words = append(l.words, word)
				}
				at, leaf = at+1, leaf+1
			case scfg.Open, scfg.Close:
				at++
			}
		}
	}
	// No link leaves a node of a derivation, so every link of a source word ends in the rule.
	for _, word := range l.words {
		for _, link := range l.sorted[l.firstOf[word]:l.firstOf[word+1]] {
			dst = append(dst, Link{Source: l.leafOf[onSource][word], Target: l.leafOf[onTarget][link.Target]})
		}
	}
	return dst
}

func (l *linker) begin(links []Link) { l.links, l.ready = links, false }

func (l *linker) prepare(sides *[2]sentenceSide) {
	for side := range sides {
		words := int32(0)
		l.wordAt[side] = l.wordAt[side][:0]
		for _, s := range sides[side].symbols {
			if l.wordAt[side] = append(l.wordAt[side], words); s.Kind == scfg.Word {
				words++
			}
		}
		l.leafOf[side] = filled(l.leafOf[side], int(words), 0)
	}
	l.sorted = AppendDistinct(l.sorted[:0], l.links)
	l.firstOf = filled(l.firstOf, len(l.leafOf[onSource])+1, 0)
	for _, link := range l.sorted {
		l.firstOf[link.Source+1]++
	}
	for i := range l.leafOf[onSource] {
		l.firstOf[i+1] += l.firstOf[i]
	}
	l.ready = true
}

// AppendDistinct appends the links to dst, sorted by source and then by target, without repeats, and
// without [Link.Possible].
func AppendDistinct(dst, links []Link) []Link {
	start := len(dst)
	for _, l := range links {
		dst = append(dst, Link{Source: l.Source, Target: l.Target})
	}
	slices.SortFunc(dst[start:], func(a, b Link) int { return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target)) })
	return dst[:start+len(slices.Compact(dst[start:]))]
}
