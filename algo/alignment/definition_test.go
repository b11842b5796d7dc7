package alignment_test

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
)

// distinctLinks returns each link once, in target order. A link is sure if any of its copies is
// sure.
func distinctLinks(links []alignment.Link) []alignment.Link {
	sure := map[alignment.Link]bool{}
	for _, l := range links {
		words := alignment.Link{Source: l.Source, Target: l.Target}
		sure[words] = sure[words] || !l.Possible
	}
	distinct := slices.SortedFunc(maps.Keys(sure), func(a, b alignment.Link) int {
		return cmp.Or(cmp.Compare(a.Target, b.Target), cmp.Compare(a.Source, b.Source))
	})
	for i, l := range distinct {
		distinct[i].Possible = !sure[l]
	}
	return distinct
}

// A worth is the quality of a matching: its number of links, and its number of sure links.
type worth struct{ size, sure int }

func (w worth) plus(l alignment.Link) worth {
	w.size++
	if !l.Possible {
		w.sure++
	}
	return w
}

func (w worth) compare(v worth) int {
	return cmp.Or(cmp.Compare(w.size, v.size), cmp.Compare(w.sure, v.sure))
}

// bestMatchings tries every matching of links. It returns the best worth, and whether more than one
// matching achieves it. The links must be distinct and in target order, with source indices below
// 64.
func bestMatchings(links []alignment.Link) (best worth, choice bool) {
	type tally struct {
		worth
		ways int // the number of matchings with this worth, capped at 2
	}
	add := func(to, t tally) tally {
		switch order := t.compare(to.worth); {
		case order > 0:
			return t
		case order == 0:
			to.ways = min(to.ways+t.ways, 2)
		}
		return to
	}
	// Memoize: partial matchings that use the same source words can be extended in the same ways.
	before := map[uint64]tally{0: {ways: 1}}
	after := maps.Clone(before)
	for i, l := range links {
		if i > 0 && l.Target != links[i-1].Target {
			before = maps.Clone(after)
		}
		for used, t := range before {
			if with := used | 1<<l.Source; with != used {
				after[with] = add(after[with], tally{t.plus(l), t.ways})
			}
		}
	}
	var all tally
	for _, t := range after {
		all = add(all, t)
	}
	return all.worth, all.ways > 1
}

// phrasesByDefinition tests every source span, and returns the nodes of the
// phrase tree in postorder.
func phrasesByDefinition(links []alignment.Link) []alignment.Phrase {
	holds := func(s alignment.Span, word int32) bool { return s.Start <= word && word < s.End }
	var aligned []int32
	for _, l := range links {
		aligned = append(aligned, l.Source)
	}
	slices.Sort(aligned)
	aligned = slices.Compact(aligned)

	var tight []alignment.Phrase
	for j, last := range aligned {
		for _, first := range slices.Backward(aligned[:j+1]) {
			source, target := alignment.Span{Start: first, End: last + 1}, alignment.Span{Start: alignment.MaxWords}
			for _, l := range links {
				if holds(source, l.Source) {
					target = alignment.Span{Start: min(target.Start, l.Target), End: max(target.End, l.Target+1)}
				}
			}
			if !slices.ContainsFunc(links, func(l alignment.Link) bool { return holds(source, l.Source) != holds(target, l.Target) }) {
				tight = append(tight, alignment.Phrase{Source: source, Target: target})
			}
		}
	}
	var nodes []alignment.Phrase
	for _, p := range tight {
		if !slices.ContainsFunc(tight, func(q alignment.Phrase) bool {
			return q.Source.Start < p.Source.Start && p.Source.Start < q.Source.End && q.Source.End < p.Source.End
		}) {
			nodes = append(nodes, p)
		}
	}
	for i, child := range nodes {
		for j := i + 1; j < len(nodes); j++ {
			if nodes[j].Source.Start <= child.Source.Start {
				nodes[j].Children = append(nodes[j].Children, int32(i))
				break
			}
		}
	}
	return nodes
}

// everyAlignment calls f with each alignment on a grid. A cell of the grid has either two states
// (no link, sure link) or three (no link, sure link, possible link).
func everyAlignment(sources, targets int32, states int, f func([]alignment.Link)) {
	var fill func(links []alignment.Link, cell int32)
	fill = func(links []alignment.Link, cell int32) {
		if cell == sources*targets {
			f(links)
			return
		}
		fill(links, cell+1)
		for state := 1; state < states; state++ {
			fill(append(links, alignment.Link{Source: cell % sources, Target: cell / sources, Possible: state == 2}), cell+1)
		}
	}
	fill(nil, 0)
}

// scatteredLinks draws links anywhere on a square grid of the given size.
func scatteredLinks(r *rand.Rand, words int32) []alignment.Link {
	links := make([]alignment.Link, r.Int32N(3*words+1))
	possible := float64(r.IntN(5)) / 4
	for i := range links {
		links[i] = alignment.Link{Source: r.Int32N(words), Target: r.Int32N(words), Possible: r.Float64() < possible}
	}
	return links
}

// reorderedLinks draws an alignment that resembles a translation. It starts from the diagonal,
// swaps phrases, and removes and adds links. The links are shuffled, and some are repeated.
func reorderedLinks(r *rand.Rand, words int32) []alignment.Link {
	order := make([]int32, words)
	for i := range order {
		order[i] = int32(i)
	}
	reach := 1 + r.Int32N(words)
	for range r.Int32N(words/4 + 2) {
		lo := r.Int32N(words)
		phrase := order[lo:min(lo+1+r.Int32N(reach), words)]
		cut := r.IntN(len(phrase))
		copy(phrase, slices.Concat(phrase[cut:], phrase[:cut]))
	}
	var links []alignment.Link
	possible, noise := float64(max(r.IntN(5)-2, 0))/3, r.Float64()/2
	for target, source := range order {
		l := alignment.Link{Source: source, Target: int32(target)}
		for draw := r.Float64() > noise/2; draw; draw = r.Float64() < noise {
			l.Possible = r.Float64() < possible
			links = append(links, l)
			l.Source = min(max(l.Source+r.Int32N(5)-2, 0), words-1)
		}
	}
	r.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
	return links
}
