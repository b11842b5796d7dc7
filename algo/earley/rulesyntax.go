package earley

import "slices"

// A ruleSyntax is the syntax of a RuleParser. The state of an active item is the index of its next
// step (see plan.go). After the cover and the marks, the item's key contains the target spans of
// its runs, and then the positions of its loose words. Loose words are added to the cover and the
// marks only at the rule's last step, when it is known which of them are paired.
type ruleSyntax struct {
	forest
	*plan
	grammar *Grammar
	lexical map[int32][]int32 // by category, the rules with words whose words all occur in the pair
	scratch []uint64
}

func (r *ruleSyntax) findRules(pair *Pair) {
	g, present := r.grammar, [2]map[int32]bool{{}, {}}
	var rules []int32
	for side, words := range pair.Words {
		for _, word := range words {
			if !present[side][word] {
				present[side][word], rules = true, append(rules, g.byWord[side][word]...)
			}
		}
	}
	r.lexical = map[int32][]int32{}
rules:
	for _, i := range rules {
		for side, word := range g.rules[i].words {
			if !present[side][word] {
				continue rules
			}
		}
		r.lexical[int32(g.rules[i].LHS)] = append(r.lexical[int32(g.rules[i].LHS)], i)
	}
}

func (r *ruleSyntax) begin() {
	if r.here == 0 {
		return
	}
	s := max(r.here-1, None)
	r.eachLeaf(s, func(s, t int32) {
		if category, found := r.terminals[terminal{r.wordsAt(s, t), false}]; found {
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
		r.blank()
		r.addWords(category, s, t)
	}
}

func (r *ruleSyntax) predict(category int32) {
	r.blank()
	for _, rules := range [...][]int32{r.grammar.plain[category], r.lexical[category]} {
		for _, rule := range rules {
			if first := r.starts[rule]; r.fits(&r.steps[first]) && !r.tooLarge() {
				r.find(first, r.here)
			}
		}
	}
}

// fits is a one-word lookahead. It reports false if step s needs a source word that is not next.
func (r *ruleSyntax) fits(s *step) bool {
	return s.word == None || 0 <= r.here && r.here < r.n && r.words[0][r.here] == s.word
}

func (r *ruleSyntax) expand(a int32) {
	s := &r.steps[r.items[a].state]
	r.await(a, s.category, s.ranked[0], s.ranked[1] && s.word == None)
}

func (r *ruleSyntax) advance(active, daughter int32) {
	a, d := &r.items[active], &r.items[daughter]
	s := &r.steps[a.state]
	runs, loose, target := r.extra(a)[:s.runs], r.extra(a)[s.runs:], d.target
	if _, t := r.looseWord(s, d); t != None {
		target = span{t, t + 1}
	}
	run, ordered := r.order(s, runs, r.place(target))
	if r.from(a); !ordered || !s.last && !r.fits(&r.steps[a.state+1]) || !r.unite(r.keys[d.key:], d.target) {
		return
	}
	if s.loose {
		loose = append(slices.Clip(loose), r.extra(d)[0])
	}
	if s.last {
		if r.pairUp(loose) && r.settle(a.start) {
			r.add(^int32(r.grammar.rules[s.rule].LHS), a.start, active, daughter, s.rule)
		}
		return
	}
	if len(loose) == 0 && !r.settle(a.start) {
		return
	}
	if from, to := s.joined(); s.ranked[1] {
		r.key = append(append(append(r.key, runs[:from]...), run.pack()), runs[to:]...)
	} else {
		r.key = append(r.key, runs...)
	}
	r.key = append(r.key, loose...)
	r.add(a.state+1, a.start, active, daughter, None)
}

func (r *ruleSyntax) looseWord(s *step, d *item) (source, target int32) {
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

// pairUp adds the loose words of a rule to the item under construction. A word that is not linked
// to another of these words is NIL. pairUp reports false if the words conflict with the item or
// with the links.
func (r *ruleSyntax) pairUp(loose []uint64) bool {
	if len(loose) == 0 {
		return true
	}
	r.scratch = zeros(r.scratch, 2*r.width)
	var target span
	for _, word := range loose {
		side, at := 0, unpack(word)
		if at.lo == None {
			if side = 1; vector(r.scratch).has(at.hi) {
				return false
			}
			vector(r.scratch).set(at.hi)
			target = target.hull(span{at.hi, at.hi + 1})
		}
		r.tries += len(loose)
		paired := slices.ContainsFunc(loose, func(other uint64) bool { return r.arePartners(at, unpack(other)) })
		if !paired && !r.markNIL(r.scratch[r.width:], side, max(at.lo, at.hi)) {
			return false
		}
	}
	return r.unite(r.scratch, target)
}

// arePartners reports whether two loose words are linked.
func (r *ruleSyntax) arePartners(a, b span) bool {
	s, t := max(a.lo, b.lo), max(a.hi, b.hi)
	return s != None && t != None && r.linked(s, t)
}

func (r *ruleSyntax) node(x int32) *Node {
	if r.items[x].edge == None {
		return r.leafNode(r.leaf(&r.items[x]))
	}
	var daughters []*Node
	var loose []span
	for e := range r.derivation(x) {
		if r.steps[r.items[e.left].state].loose {
			loose = append(loose, unpack(r.extra(&r.items[e.right])[0]))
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
	g, category := r.grammar, int(^r.items[x].state)
	if chain := int(r.best(x).choice) - g.given; chain >= 0 {
		return g.chains[chain].unfold(daughters[0])
	}
	if original, isTwin := g.twinOf[category]; isTwin {
		category = original
	}
	return newNode(category, daughters)
}
