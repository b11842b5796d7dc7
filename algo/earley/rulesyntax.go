package earley

import "slices"

// A ruleSyntax is the syntax of a RuleParser. Loose words are added to the cover and the marks only
// at a rule's last step, when it is known which of them are paired.
type ruleSyntax struct {
	ruleChart
	*plan
	grammar *Grammar
	lexical map[int32][]int32 // by category, the rules with words whose words all occur in the pair

	key, loose, scratch []uint64 // buffers for advance and pairUp
}

func (r *ruleSyntax) findRules(pair *Pair) {
	g, present := r.grammar, [2]map[int32]bool{{}, {}}
	var lists [][]int32
	for side, words := range pair.Words {
		for _, word := range words {
			if !present[side][word] {
				present[side][word], lists = true, append(lists, g.byWord[side][word])
			}
		}
	}
	r.lexical = map[int32][]int32{}
	for _, list := range lists {
	rules:
		for _, i := range list {
			for side, word := range g.rules[i].words {
				if !present[side][word] {
					continue rules
				}
			}
			r.lexical[int32(g.rules[i].LHS)] = append(r.lexical[int32(g.rules[i].LHS)], i)
			r.used += 5 * 4 // Appending allocates up to five times the final size.
		}
	}
	r.used += mapEntryBytes * len(r.lexical)
}

func (r *ruleSyntax) weights() []weight { return r.grammar.weights }

func (r *ruleSyntax) begin() {
	if r.beginColumn(); r.here == 0 {
		for _, category := range r.grammar.starts {
			r.waiting[[2]int32{0, category}] = noItem
			r.predict(category)
		}
		return
	}
	s := max(r.here-1, None)
	r.eachLeaf(s, func(s, t int32) {
		if category, found := r.terminals[terminal{r.wordsAt(s, t), false}]; found {
			r.draftLeaf(s, t)
			r.addLeaf(category, s, t)
		}
	})
	if s != None {
		r.addLoose(s, None)
		return
	}
	for t := range r.m {
		r.addLoose(None, t)
	}
	for category := range int32(r.grammar.categories) {
		r.predict(category)
	}
}

func (r *ruleSyntax) addLoose(s, t int32) {
	if category, found := r.terminals[terminal{r.wordsAt(s, t), true}]; found {
		r.blank(s)
		r.addLeaf(category, s, t)
	}
}

// predict adds the active items that start a constituent of the category at the current position.
func (r *ruleSyntax) predict(category int32) {
	r.blank(r.here)
	region := r.findRegion()
	for _, rules := range [...][]int32{r.grammar.plain[category], r.lexical[category]} {
		for _, rule := range rules {
			if first := r.starts[rule]; r.fits(&r.steps[first]) && !r.tooLarge() {
				r.find(first, region, nil)
			}
		}
	}
}

// fits is a one-word lookahead. It reports false if step s needs a source word that is not next.
func (r *ruleSyntax) fits(s *step) bool {
	return s.word == None || 0 <= r.here && r.here < r.n && r.words[0][r.here] == s.word
}

func (r *ruleSyntax) process(x int32) (root *region) {
	it := r.entries.at(x)
	if it.state >= 0 {
		r.expand(x, &r.steps[it.state])
		return nil
	}
	category, region := ^it.state, r.regions.at(it.region)
	if r.complete(x, category, region.start); r.here == r.n && slices.Contains(r.grammar.starts, category) {
		return region
	}
	return nil
}

// complete offers the passive item x to all the active items that are waiting for its category.
func (r *ruleSyntax) complete(x, category, start int32) {
	if start == nowhere {
		link(&r.ruleChart, r.empties, category, x)
	}
	for a := r.waiting[[2]int32{start, category}]; a != noItem && !r.tooLarge(); a = r.entries.at(a).next {
		r.advance(a, x)
	}
}

// expand makes the active item a wait for the daughter of its step s, and offers it the daughters
// without source words.
func (r *ruleSyntax) expand(a int32, s *step) {
	if s.ranked[0] || r.here == nowhere {
		if link(&r.ruleChart, r.waiting, [2]int32{r.here, s.category}, a) && r.here != nowhere {
			r.predict(s.category)
		}
	}
	if s.ranked[1] && s.word == None {
		for x := r.empties[s.category]; x != noItem && !r.tooLarge(); x = r.entries.at(x).next {
			r.advance(a, x)
		}
	}
}

// advance adds the item, if any, that results from extending an active item with a daughter.
func (r *ruleSyntax) advance(active, daughter int32) {
	r.tries++
	a, d := r.entries.at(active), r.entries.at(daughter)
	s, region := &r.steps[a.state], r.regions.at(d.region)
	runs, loose, target := r.extra(a)[:s.runs], r.extra(a)[s.runs:], region.target
	if _, t := r.looseWord(s, d); t != None {
		target = span{t, t + 1}
	}
	run, ordered := r.order(s, runs, r.place(target))
	if !ordered || !s.last && !r.fits(&r.steps[a.state+1]) || !r.join(r.regions.at(a.region), region, len(loose) == 0 && !s.loose) {
		return
	}
	if s.loose {
		r.loose = append(append(r.loose[:0], loose...), r.extra(d)[0])
		loose = r.loose
	}
	if s.last {
		if r.pairUp(loose) {
			r.add(^int32(r.grammar.rules[s.rule].LHS), nil, edge{active, daughter, s.rule})
		}
		return
	}
	if from, to := s.joined(); s.ranked[1] {
		r.key = append(append(append(r.key[:0], runs[:from]...), run.pack()), runs[to:]...)
	} else {
		r.key = append(r.key[:0], runs...)
	}
	r.key = append(r.key, loose...)
	r.add(a.state+1, r.key, edge{active, daughter, None})
}

func (r *ruleSyntax) looseWord(s *step, d *ruleItem) (source, target int32) {
	if !s.loose {
		return None, None
	}
	return r.leaf(d)
}

// order checks that a daughter whose target place is given agrees with the target ranks of the
// rule. It also returns the run that results from merging the daughter with its neighbouring runs.
//
// With continuity, order also requires that each run has no gaps. After the last step there is only
// one run, so this enforces condition (iii) of the paper's inference rule 4.
func (r *ruleSyntax) order(s *step, runs []uint64, place span) (run span, ok bool) {
	if !s.ranked[1] {
		return run, place.empty()
	}
	from, to := s.joined()
	end := int32(0) // the end of everything further to the left
	follows := func(next span, joined bool) bool {
		if next.empty() {
			return true
		}
		fits := next.lo == end || next.lo > end && (!joined || run.empty() || r.Discontinuous)
		if end = next.hi; joined {
			run = run.hull(next)
		}
		return fits
	}
	for i := range len(runs) + 1 {
		if i == int(s.before) && !follows(place, true) || i < len(runs) && !follows(unpack(runs[i]), from <= i && i < to) {
			return run, false
		}
	}
	return run, true
}

// pairUp adds the loose words of a rule to the draft. A word that is not linked to another of these
// words is NIL. pairUp reports false if the words conflict with the draft or with the links.
func (r *ruleSyntax) pairUp(loose []uint64) bool {
	if len(loose) == 0 {
		return true
	}
	r.scratch = zeros(r.scratch, 2*r.width)
	for _, word := range loose {
		side, at := 0, unpack(word)
		if at.lo == None {
			if side = 1; vector(r.scratch).has(at.hi) {
				return false
			}
			vector(r.scratch).set(at.hi)
			r.draft.target = r.draft.target.hull(span{at.hi, at.hi + 1})
		}
		r.tries += len(loose)
		paired := slices.ContainsFunc(loose, func(other uint64) bool { return r.arePartners(at, unpack(other)) })
		if !paired && !r.markNIL(r.scratch[r.width:], side, max(at.lo, at.hi)) {
			return false
		}
	}
	return unite(r.draft.bits, r.draft.bits, r.scratch, r.settled[r.draft.start+1])
}

// arePartners reports whether two loose words are linked.
func (r *ruleSyntax) arePartners(a, b span) bool {
	s, t := max(a.lo, b.lo), max(a.hi, b.hi)
	return s != None && t != None && r.linked(s, t)
}

func (r *ruleSyntax) node(x int32) *Node {
	if r.best(x) == nil {
		return r.leafNode(r.leaf(r.entries.at(x)))
	}
	var daughters []*Node
	var loose []span
	for e := range r.derivation(x) {
		if r.steps[r.entries.at(e.left).state].loose {
			loose = append(loose, unpack(r.extra(r.entries.at(e.right))[0]))
		} else {
			daughters = append(daughters, r.node(e.right))
		}
	}
	// A leaf has at most two words, so pair each loose word with at most one partner. Earlier words
	// choose first.
	for len(loose) > 0 {
		word := loose[len(loose)-1]
		loose = loose[:len(loose)-1]
		for i, other := range slices.Backward(loose) {
			if r.arePartners(word, other) {
				word, loose = span{max(word.lo, other.lo), max(word.hi, other.hi)}, slices.Delete(loose, i, i+1)
				break
			}
		}
		daughters = append(daughters, r.leafNode(word.lo, word.hi))
	}
	g, category := r.grammar, int(^r.entries.at(x).state)
	if chain := int(r.best(x).choice) - g.given; chain >= 0 {
		return g.chains[chain].unfold(daughters[0])
	}
	if original, isTwin := g.twinOf[category]; isTwin {
		category = original
	}
	return newNode(category, daughters)
}
