package decoder_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/scfg"
)

// This file lists every translation of a sentence, straight from the definition. It has no
// binarization and no states, and applies the language model only to whole translations.

// scored maps each string to its best score. Every word in a string is followed by a space.
type scored map[string]float64

func (s scored) add(text string, score float64) {
	if old, ok := s[text]; !ok || score > old {
		s[text] = score
	}
}

func (s scored) then(next scored, bonus float64) scored {
	both := scored{}
	for a, x := range s {
		for b, y := range next {
			both.add(a+b, x+y+bonus)
		}
	}
	return both
}

func (s scored) merge(other scored) {
	for text, score := range other {
		s.add(text, score)
	}
}

type enumerator struct {
	*problem
	known map[question]scored
}

// A question asks for the translations of a span from a label, with at most chain unary rules on
// top.
type question struct {
	label             string
	start, end, chain int
}

func isUnary(r *scfg.Rule) bool { return len(r.Source) == 1 && r.Source[0].Kind == scfg.Nonterminal }

func (e *enumerator) longestChain() int {
	labels := map[string]bool{}
	for _, r := range e.rules {
		if isUnary(r.Rule) {
			labels[r.Source[0].Text] = true
		}
	}
	return len(labels)
}

func (e *enumerator) derive(q question) scored {
	if found, ok := e.known[q]; ok || e.options.MaxSpan > 0 && q.end-q.start > e.options.MaxSpan {
		return found
	}
	found, word := scored{}, e.sentence[q.start]
	passes := q.end == q.start+1 && q.label == "X" && len(e.options.Starts) == 0
	for _, r := range e.rules {
		passes = passes && !slices.Equal(r.Source, scfg.Side{{Text: word}})
		chain := e.longestChain()
		if isUnary(r.Rule) {
			chain = q.chain - 1
		}
		if r.LHS == q.label && chain >= 0 {
			e.match(found, r, r.Source, q.start, q.end, chain, nil)
		}
	}
	if passes {
		found.add(word+" ", e.weights[decoder.PassThrough])
	}
	e.known[q] = found
	return found
}

// match tries every way for the rest of a rule's source side to cover a span.
func (e *enumerator) match(found scored, r rule, rest scfg.Side, start, end, chain int, children []scored) {
	switch {
	case len(rest) == 0 && start == end:
		all := scored{"": e.weigh(r.features)}
		for _, s := range r.Target {
			if s.Kind == scfg.Word {
				all = all.then(scored{s.Text + " ": 0}, 0)
			} else {
				all = all.then(children[s.Index-1], 0)
			}
		}
		found.merge(all)
	case len(rest) == 0 || start == end:
	case rest[0].Kind == scfg.Word && rest[0].Text == e.sentence[start]:
		e.match(found, r, rest[1:], start+1, end, chain, children)
	case rest[0].Kind == scfg.Nonterminal:
		for middle := start + 1; middle <= end-len(rest)+1; middle++ {
			if child := e.derive(question{rest[0].Text, start, middle, chain}); len(child) > 0 {
				e.match(found, r, rest[1:], middle, end, chain, append(slices.Clip(children), child))
			}
		}
	}
}

func (p *problem) weigh(features []decoder.Feature) (score float64) {
	for _, f := range features {
		score += p.weights[f.Name] * f.Value
	}
	return score
}

// enumerate returns every translation with its best score, and the scores with the best first.
func (p *problem) enumerate() (scored, []float64) {
	e, n := &enumerator{p, map[question]scored{}}, len(p.sentence)
	span := func(start, end int, labels []string) scored {
		all := scored{}
		for _, label := range labels {
			all.merge(e.derive(question{label, start, end, e.longestChain()}))
		}
		return all
	}
	all := span(0, n, p.options.Starts)
	if len(p.options.Starts) == 0 {
		glued := make([]scored, n+1)
		for end := 1; end <= n; end++ {
			glued[end] = span(0, end, labels)
			for start := 1; start < end; start++ {
				glued[end].merge(glued[start].then(span(start, end, labels), p.weights[decoder.Glue]))
			}
		}
		all = glued[n]
	}
	final := scored{}
	for text, score := range all {
		words := strings.Fields(text)
		if score += p.weights[decoder.Words] * float64(len(words)); p.lm != nil {
			score += p.weights[decoder.LanguageModel] * p.lm.Sentence(words)
		}
		final[strings.Join(words, " ")] = score
	}
	return final, slices.SortedFunc(maps.Values(final), func(a, b float64) int { return cmp.Compare(b, a) })
}
