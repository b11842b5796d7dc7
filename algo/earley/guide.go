package earley

import (
	"errors"
	"slices"
)

// A guide is a sentence pair, prepared for the chart. It says which words may be paired, and which
// may be NIL.
//
// The guide swaps the two sentences if necessary. So in the chart and in everything built on it,
// "source" always means the master, and "target" means the other sentence.
type guide struct {
	Options
	swapped bool
	words   [2][]int32
	n, m    int32 // the lengths of the source and the target
	width   int   // the number of uint64 elements in a vector

	partners [][]int32 // for each source word, the target words that it links to, in order
	reach    []span    // for each target word, the span from its first to its last partner
	// nilSources and nilTargets mark the words that can be NIL. A word can be NIL only if each of
	// its partners has another link.
	nilSources []bool
	nilTargets vector
}

// oriented exchanges the two sides if swapped is set. That converts between the caller's order
// (source, target) and the chart's order (master, other), in either direction.
func oriented[T any](sides [2]T, swapped bool) [2]T {
	if swapped {
		return [2]T{sides[1], sides[0]}
	}
	return sides
}

func (g *guide) init(o Options, p *Pair) error {
	var linked [2]int
	degrees := [2][]int32{make([]int32, len(p.Words[0])), make([]int32, len(p.Words[1]))}
	links := make([][2]int32, len(p.Links))
	for i, l := range p.Links {
		if links[i] = [2]int32{l.Source, l.Target}; uint(l.Source) >= uint(len(degrees[0])) || uint(l.Target) >= uint(len(degrees[1])) {
			return errors.New("earley: a link is out of range")
		}
	}
	if min(len(p.Words[0]), len(p.Words[1])) == 0 {
		return errors.New("earley: a sentence is empty")
	}
	slices.SortFunc(links, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	links = slices.Compact(links)
	for _, l := range links {
		for side, word := range l {
			if degrees[side][word]++; degrees[side][word] == 1 {
				linked[side]++
			}
		}
	}

	if o.Master == Auto {
		if o.Master = Source; len(p.Words[1])-linked[1] > len(p.Words[0])-linked[0] {
			o.Master = Target
		}
	}
	g.Options, g.swapped = o, o.Master == Target
	g.words, degrees = oriented(p.Words, g.swapped), oriented(degrees, g.swapped)
	g.n, g.m, g.width = int32(len(g.words[0])), int32(len(g.words[1])), (len(g.words[1])+63)/64
	g.partners, g.reach = zeros(g.partners, int(g.n)), zeros(g.reach, int(g.m))
	g.nilSources, g.nilTargets = slices.Repeat([]bool{true}, int(g.n)), slices.Repeat(vector{^uint64(0)}, g.width)
	if o.Unguided {
		g.linkAll()
		return nil
	}
	for _, l := range links {
		l = oriented(l, g.swapped)
		s, t := l[0], l[1]
		g.partners[s], g.reach[t] = append(g.partners[s], t), g.reach[t].hull(span{s, s + 1})
		if g.nilSources[s] = g.nilSources[s] && degrees[1][t] > 1; degrees[0][s] == 1 {
			g.nilTargets.unset(t)
		}
	}
	return nil
}

func (g *guide) linkAll() {
	all := make([]int32, g.m)
	for t := range g.m {
		all[t], g.reach[t] = t, span{0, g.n}
	}
	for s := range g.partners {
		g.partners[s] = all
	}
}

func (g *guide) linked(s, t int32) bool {
	_, found := slices.BinarySearch(g.partners[s], t)
	return found
}

// markNIL reports whether the given word of the given side can be NIL. It also sets the bits in
// marks that record what this requires of the word's partners. See chart.go for the meaning of
// marks.
func (g *guide) markNIL(marks vector, side int, word int32) bool {
	switch {
	case g.Unguided:
		return true
	case side == 0:
		for _, t := range g.partners[word] {
			marks.set(t)
		}
		return g.nilSources[word]
	case !g.reach[word].empty():
		marks.set(word)
	}
	return g.nilTargets.has(word)
}

// eachLeaf calls visit for every leaf that can contain the source word s: one for each partner t,
// and one with t = None if s can be NIL. If s is None, it calls visit for every target word that
// can be NIL.
func (g *guide) eachLeaf(s int32, visit func(s, t int32)) {
	if s == None {
		for t := range g.m {
			if g.nilTargets.has(t) {
				visit(None, t)
			}
		}
		return
	}
	for _, t := range g.partners[s] {
		visit(s, t)
	}
	if g.nilSources[s] {
		visit(s, None)
	}
}

// wordsAt returns the words of the leaf at source position s and target position t, with None for a
// missing side.
func (g *guide) wordsAt(s, t int32) [2]int32 {
	words := [2]int32{None, None}
	for side, position := range [2]int32{s, t} {
		if position != None {
			words[side] = g.words[side][position]
		}
	}
	return words
}
