// This file finds the best of some scored links that an ITG can derive.
//
// When few links compete, the problem can be shrunk first. A word without a candidate cannot matter,
// and is left out. A candidate is sole if no other shares a word with it. If two sole candidates are
// then adjacent in both sentences, a tree that has one can always have the other beside it, so they
// are merged into one block, and so on. The search (boxes.go) sees each block as a single link. Most
// real pairs shrink to one block.

package itg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// A Candidate is a link between two word positions, with the score that a tree gains by having it.
type Candidate struct {
	Source, Target int
	// Score must be finite. A candidate whose score is not positive is never selected.
	Score float64
}

// Select returns a tree of a sentence pair whose links have the greatest total score among all the
// sets of candidates that an ITG can derive. The other words are unlinked. It returns the zero Tree
// if both sentences are empty, or if the brackets of one sentence cross each other.
//
// The search is exact if about 20 links or fewer compete. Otherwise it is a beam search, which can
// miss the greatest score by a little. The errors are the same as for [Parser.Parse].
func Select(ctx context.Context, source, target Sentence, candidates []Candidate) (Tree, error) {
	if err := new(Grammar).validate(&Pair{Source: source, Target: target}); err != nil {
		return Tree{}, err
	}
	var kept []Candidate
	for _, c := range candidates {
		if min(c.Source, c.Target) < 0 || c.Source >= source.Len || c.Target >= target.Len || !(math.Abs(c.Score) <= math.MaxFloat64) {
			return Tree{}, fmt.Errorf("invalid candidate %+v: its positions must be in range, and its score finite", c)
		}
		if c.Score > 0 {
			kept = append(kept, c)
		}
	}
	slices.SortStableFunc(kept, func(a, b Candidate) int { return cmp.Compare(a.Source, b.Source) })

	var links []Candidate
	if len(source.Brackets)+len(target.Brackets) > 0 {
		for _, x := range bestLinks(ctx, source, target, kept) {
			links = append(links, kept[x])
		}
	} else if blocks := mergeSole(kept); len(blocks) > 1 {
		core := make([]Candidate, len(blocks))
		for x, b := range blocks {
			core[x] = Candidate{b.members[0].Source, b.members[0].Target, b.score}
		}
		core, n, m := renumbered(core)
		for _, x := range bestLinks(ctx, Sentence{Len: n}, Sentence{Len: m}, core) {
			links = append(links, blocks[x].members...)
		}
	} else {
		links = kept
	}
	b := treeBuilder{source: source, target: target}
	if !b.add(Span{0, source.Len}, Span{0, target.Len}, links) {
		return Tree{}, ctx.Err()
	}
	return b.Tree, ctx.Err()
}

// renumbered returns candidates with their positions counted among the words that have a candidate,
// and the number of those words on each side.
func renumbered(candidates []Candidate) (_ []Candidate, n, m int) {
	var sources, targets [MaxWords + 1]int
	for _, c := range candidates {
		sources[c.Source+1], targets[c.Target+1] = 1, 1
	}
	for x := range MaxWords {
		sources[x+1] += sources[x]
		targets[x+1] += targets[x]
	}
	candidates = slices.Clone(candidates)
	for x, c := range candidates {
		candidates[x].Source, candidates[x].Target = sources[c.Source], targets[c.Target]
	}
	return candidates, sources[MaxWords], targets[MaxWords]
}

// A block is a run of candidates that are selected together or not at all.
type block struct {
	members []Candidate
	score   float64
	target  Span // in renumbered positions
	sole    bool
}

// mergeSole divides candidates, which are sorted by source, into the fewest blocks.
func mergeSole(candidates []Candidate) (stack []block) {
	var sources, targets [MaxWords]int
	for _, c := range candidates {
		sources[c.Source]++
		targets[c.Target]++
	}
	dense, _, _ := renumbered(candidates)
	for x, c := range candidates {
		b := block{candidates[x : x+1], c.Score, Span{dense[x].Target, dense[x].Target + 1}, sources[c.Source]+targets[c.Target] == 2}
		for ; len(stack) > 0; stack = stack[:len(stack)-1] {
			top := stack[len(stack)-1]
			joined, adjacent := top.target.join(b.target)
			if !adjacent || !top.sole || !b.sole {
				break
			}
			b = block{top.members[:len(top.members)+len(b.members)], top.score + b.score, joined, true}
		}
		stack = append(stack, b)
	}
	return stack
}

// join returns the span that covers s and t, and reports whether they are adjacent.
func (s Span) join(t Span) (_ Span, adjacent bool) {
	return Span{min(s.Start, t.Start), max(s.End, t.End)}, s.End == t.Start || t.End == s.Start
}

// A treeBuilder builds a left-heavy tree that has given links, and crosses no bracket.
type treeBuilder struct {
	Tree
	source, target Sentence
}

// add appends the subtree for a source span and a target span, and reports whether there is one. The
// links must be sorted by source. If there is a subtree, then any cut that separates no link and
// crosses no bracket leads to one, so add takes the last such cut.
func (b *treeBuilder) add(source, target Span, links []Candidate) bool {
	n, m := source.End-source.Start, target.End-target.Start
	switch {
	case n+m == 2 && len(links) == 1:
		b.addLeaf(&Leaf{Source: source.Start, Target: target.Start})
		return true
	case n == 1 && m == 0:
		b.addLeaf(&Leaf{Source: source.Start, Target: None})
		return true
	case n == 0 && m == 1:
		b.addLeaf(&Leaf{Source: None, Target: target.Start})
		return true
	}
	for c := len(links); c >= 0; c-- {
		s1, t1 := extent(links[:c])
		s2, t2 := extent(links[c:])
		inverted := t1.End > t2.Start
		if inverted {
			t1, t2 = t2, t1
		}
		for s := min(s2.Start, source.End); s >= max(s1.End, source.Start); s-- {
			for t := min(t2.Start, target.End); t >= max(t1.End, target.Start); t-- {
				isEdge := s == source.End && t == target.End || s == source.Start && t == target.Start
				if isEdge || !b.source.canCut(source, s) || !b.target.canCut(target, t) {
					continue
				}
				first, second := Span{target.Start, t}, Span{t, target.End}
				if b.addRule(&Rule{Inverted: inverted}); inverted {
					first, second = second, first
				}
				return b.add(Span{source.Start, s}, first, links[:c]) && b.add(Span{s, source.End}, second, links[c:])
			}
		}
	}
	return false
}

// extent returns the least spans that cover some links. Without links, they start after every word and
// end before every word.
func extent(links []Candidate) (source, target Span) {
	source, target = Span{MaxWords, 0}, Span{MaxWords, 0}
	for _, l := range links {
		source, _ = source.join(Span{l.Source, l.Source + 1})
		target, _ = target.join(Span{l.Target, l.Target + 1})
	}
	return source, target
}

// canCut reports whether neither part of a span crosses a bracket, if it is cut at the given position.
func (s Sentence) canCut(span Span, at int) bool {
	left, right := Span{span.Start, at}, Span{at, span.End}
	return s.closure(left) == left && s.closure(right) == right
}

// closure returns the least span that contains the given one and crosses no bracket.
func (s Sentence) closure(span Span) Span {
	for x := 0; x < len(s.Brackets); x++ {
		if b := s.Brackets[x]; b.Start < span.Start && span.Start < b.End && b.End < span.End || span.Start < b.Start && b.Start < span.End && span.End < b.End {
			span, _ = span.join(b)
			x = -1
		}
	}
	return span
}
