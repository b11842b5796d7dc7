package decoder

import (
	"cmp"
	"slices"
)

// A virtual item competes for the beam before its rule's features have been scored. So it is ranked
// by its own score plus an estimate of the rest of its rule: the features, and the target words
// that are not in the item yet. Many rules can share a virtual item, and the estimate is that of the
// best of them whose words occur in the sentence in the right order. If there is no such rule, the
// item is never proposed.
//
// This also makes a sentence's translation independent of any rules that the sentence cannot use.

// gap stands for any nonterminal in a pattern.
const gap symbol = -1

// A use says that a rule with a certain pattern needs the items of a virtual label.
type use struct {
	estimate float64 // of the whole rule
	pattern  node
	label    int32
	order    int32 // of the rule
}

func (u use) compare(other use) int {
	return cmp.Or(cmp.Compare(other.estimate, u.estimate), cmp.Compare(u.order, other.order))
}

func (b *Builder) addUses(w *whole, order int32) {
	if len(w.virtual) == 0 {
		return
	}
	at := root
	for _, s := range w.pattern {
		at = b.patterns.extend(at, s)
	}
	for _, label := range w.virtual {
		b.uses = append(b.uses, use{w.estimate, at, label, order})
	}
}

// tabulateUses keeps the best use of each label for each pattern.
func (b *Builder) tabulateUses() {
	b.g.uses = tabulate(b.patterns.nodes(), func(yield func(node, use) bool) {
		for _, u := range b.uses {
			if !yield(u.pattern, u) {
				return
			}
		}
	}, func(uses []use) []use {
		slices.SortFunc(uses, func(a, b use) int { return cmp.Or(cmp.Compare(a.label, b.label), a.compare(b)) })
		return slices.CompactFunc(uses, func(a, b use) bool { return a.label == b.label })
	})
}

// An outlook knows which virtual items are of use in one sentence.
type outlook struct {
	g     *Grammar
	words []symbol
	// best is the best use of each virtual label. Its pattern is root if there is none.
	best    []use
	useful  []int32 // the labels that have a use
	reached map[node]bool
	parts   map[node][]rule // the results of partsAt
}

func (o *outlook) reset(words []symbol) {
	for _, label := range o.useful {
		o.best[label] = use{}
	}
	clear(o.reached)
	clear(o.parts)
	o.words, o.useful = words, o.useful[:0]
	o.match(root, 0, true)
}

// match visits the patterns that continue from the node at, if the symbols up to there end at the
// position next or, if slack is set, at any later position. Earlier positions are tried first, so a
// gap needs to be followed only the first time that it is reached.
func (o *outlook) match(at node, next int, slack bool) {
	if !o.reached[at] {
		o.reached[at] = true
		for _, u := range o.g.uses.at(at) {
			best := &o.best[u.label]
			if best.pattern == root {
				o.useful = append(o.useful, u.label)
			}
			if best.pattern == root || u.compare(*best) < 0 {
				*best = u
			}
		}
		if to := o.g.patterns.follow(at, gap); to != root && next < len(o.words) {
			o.match(to, next+1, true)
		}
	}
	for i := next; i < len(o.words) && (slack || i == next); i++ {
		if to := o.g.patterns.follow(at, o.words[i]); to != root {
			o.match(to, i+1, false)
		}
	}
}

// partsAt returns the rules of the useful virtual labels whose source side is the node at, with the
// most promising first. Each has the estimate of what its best use has yet to score.
func (o *outlook) partsAt(at node) []rule {
	all := o.g.parts.at(at)
	if len(all) == 0 {
		return nil
	}
	useful, known := o.parts[at]
	if !known {
		for _, r := range all {
			if u := &o.best[r.lhs]; u.pattern != root {
				r.order, r.remaining = u.order, u.estimate-o.g.labels[r.lhs].inside
				useful = append(useful, r)
			}
		}
		slices.SortFunc(useful, func(a, b rule) int { return o.best[a.lhs].compare(o.best[b.lhs]) })
		o.parts[at] = useful
	}
	return useful
}
