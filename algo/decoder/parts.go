package decoder

import "slices"

// A virtual label normally has one rule, so it stands for one fixed part of every rule that uses
// it. That holds for the labels that the builder makes, and for those of a binarized grammar. This
// file resolves those labels: it substitutes the parts that are not worth an item of their own, and
// works out what each rule amounts to when all its parts are put together.

// A part is what is known about a virtual label.
type part struct {
	rules []*draft
	// resolved is set once the builder has begun to resolve the label. body is then its rule after
	// substitution, or nil if the label derives nothing.
	resolved bool
	body     *draft
	// least is the least number of words that the label covers.
	least int
	// whole is nil until body has been added to the grammar.
	whole *whole
}

// isFixed reports whether p is a virtual label with at most one rule. A virtual label with several
// rules is treated as a real label that glue does not join.
func (p *part) isFixed() bool { return p != nil && len(p.rules) < 2 }

// substitute returns d with some of its virtual nonterminals replaced by their rules, and the least
// number of words that it covers. It returns nil if d derives nothing.
//
// A virtual item only pays if it combines two items for a rule that has more to combine. Any other
// would just take up a place in the beam. For source-side binarization, every part is substituted.
func (b *Builder) substitute(d *draft) (_ *draft, least int) {
	bodies, changed := make([]*draft, 0, 8), false // the rule to substitute for each nonterminal, or nil
	for _, s := range d.source {
		if least++; s >= 0 {
			continue
		}
		var body *draft
		if p := b.parts[^s]; p.isFixed() {
			if !p.resolved && len(p.rules) > 0 {
				p.resolved = true // A label that derives itself now finds that its body is nil.
				p.body, p.least = b.substitute(p.rules[0])
			}
			if least += p.least - 1; p.body == nil || least > MaxWords {
				return nil, 0
			}
			if b.model.SourceSide || d.rank() == 1 || p.body.rank() < 2 {
				body, changed = p.body, true
			}
		}
		bodies = append(bodies, body)
	}
	if changed {
		d = d.with(bodies)
	}
	return d, least
}

// with returns a copy of d in which nonterminal i is replaced by bodies[i], unless that is nil.
func (d *draft) with(bodies []*draft) *draft {
	joined := &draft{lhs: d.lhs, features: slices.Clip(d.features)}
	first := make([]int32, 0, len(bodies)) // the new position at which each old nonterminal begins
	for _, s := range d.source {
		var body *draft
		if s < 0 {
			body, first = bodies[len(first)], append(first, int32(joined.rank()))
		}
		if body == nil {
			joined.source = append(joined.source, s)
		} else {
			joined.source, joined.features = append(joined.source, body.source...), append(joined.features, body.features...)
		}
	}
	for _, s := range d.target {
		switch {
		case s >= 0:
			joined.target = append(joined.target, s)
		case bodies[^s] == nil:
			joined.target = append(joined.target, ^first[^s])
		default:
			for _, inner := range bodies[^s].target {
				if inner < 0 {
					inner = ^(first[^s] + ^inner)
				}
				joined.target = append(joined.target, inner)
			}
		}
	}
	return joined
}

// A whole describes a rule together with all its parts.
type whole struct {
	// estimate is the sum of the estimates of the rule and its parts.
	estimate float64
	// pattern is the source side with every part expanded, and with gap for every other nonterminal.
	pattern []symbol
	// virtual lists the labels of all the virtual items that the rule needs.
	virtual []int32
}

// install adds a rule and its parts to the grammar. The rule must have been through substitute.
func (b *Builder) install(d *draft, order int32) *whole {
	g, w, at, rank := b.g, new(whole), root, 0
	for _, s := range d.source {
		if s < 0 {
			if rank++; rank > 2 {
				w.virtual = append(w.virtual, b.prefixLabel(at, w.estimate))
			}
		}
		if at = b.sources.extend(at, s); s >= 0 {
			w.pattern = append(w.pattern, s)
		} else if p := b.parts[^s]; !p.isFixed() {
			w.pattern = append(w.pattern, gap)
		} else {
			if p.whole == nil {
				p.whole = b.install(p.body, order)
				g.labels[^s].inside = p.whole.estimate
			}
			w.estimate += p.whole.estimate
			w.pattern = append(w.pattern, p.whole.pattern...)
			w.virtual = append(append(w.virtual, p.whole.virtual...), ^s)
		}
	}
	r := b.compile(d, order)
	b.sites = append(b.sites, site{at, r})
	w.estimate += r.estimate
	return w
}

// prefixLabel returns the label of the virtual items that stand for the source side up to a node of
// the trie. inside is the estimate of the parts in that prefix.
func (b *Builder) prefixLabel(at node, inside float64) int32 {
	g := b.g
	label, known := b.prefixes[at]
	if !known {
		label = int32(len(g.labels))
		g.labels, b.prefixes[at] = append(g.labels, labelInfo{kind: prefixKind, inside: inside, node: at}), label
		b.sites = append(b.sites, site{at, rule{lhs: label, chunks: noTarget}})
	}
	return label
}
