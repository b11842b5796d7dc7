package loaders

import (
	"cmp"
	"slices"
	"strings"
)

// This file simulates Model.cpp and OurDecoder_SCFG.cpp in src/NiuTrans.Decoder, assuming that the
// decoder's input is strings rather than trees. The limits of 128 come from Global.h.

// loadNiuTransHiero simulates Hiero mode, which reads one rule from each line. In this mode the
// decoder ignores labels when it looks up rules.
func loadNiuTransHiero(t *table) {
	for t.next() {
		r, ok := t.niuTransHead(6)
		if !ok {
			continue
		}
		for _, s := range slices.Concat(r.Source.Symbols, []Symbol{{r.Source.Label, 1}}) {
			if t.fault(s.Link != 0 && s.Text != "X", Misreads, "Hiero mode takes the label %s for X", s.Text) {
				break
			}
		}
		t.niuTransMatch(r.Source, false)
		t.add(r)
	}
}

// loadNiuTransSyntax simulates LoadUnitRules in syntax mode. There each rule is followed either by
// "<null>" or by its parts, the smaller rules that it was binarized into. If a rule has parts, the
// decoder applies only the parts, so they are returned instead of the rule. The part whose label is
// not virtual gets the rule's scores.
func loadNiuTransSyntax(t *table) {
	for t.next() {
		head, ok := t.niuTransHead(11)
		following, _, _ := strings.Cut(t.text, "\n")
		if t.NoBlocks || strings.TrimRight(following, spaces) == "<null>" {
			if ok {
				t.niuTransMatch(head.Source, true)
				t.add(head)
			}
			if !t.NoBlocks && t.next() && t.next() {
				t.fault(strings.Trim(t.line, spaces) != "", Skips, "the line after <null> is thrown away")
			}
			continue
		}
		start, refused, parts, complete := t.number, t.broken, 0, 0
		for t.next() && strings.Trim(t.line, spaces) != "" {
			f := strings.Split(strings.TrimRight(t.line, spaces), " ||| ")
			parts++
			if t.limit("nogrammarencoding", len(f) != 3, Misreads, "it is taken for a part of the rule on line %d", start) || refused {
				continue
			}
			part := t.niuTransSides(f)
			if t.fault(parts > 128, Aborts, "a rule has more than 128 parts"); !strings.Contains(part.Source.Label, ":") {
				part.Scores = head.Scores
				complete++
				t.fault(part.Source.Label != head.Source.Label, Misreads, "this part is neither virtual nor the top of the rule on line %d", start)
			}
			if !t.broken {
				t.niuTransMatch(part.Source, true)
			}
			t.add(part)
		}
		if complete != 1 && !refused {
			t.faults = append(t.faults, Fault{start, Skips, "neither <null> nor parts with one top follow it", "nogrammarencoding"})
		}
	}
}

// niuTransHead parses a rule's line as LoadSCFG and ParseSCFGRule do. scores is the number of
// scores that the decoder's mode reads.
func (t *table) niuTransHead(scores int) (r Rule, ok bool) {
	f := strings.Split(strings.TrimRight(t.line, spaces), " ||| ")
	if t.fault(len(f) < 4, Misreads, "the fields that it lacks are taken from the line before") {
		return r, false
	}
	r = t.niuTransSides(f)
	// NiuTrans reads a trailing "|||" as one more score. That is harmless, because its value is 0,
	// which is also the value of a missing score.
	for token := range strings.SplitSeq(strings.TrimSuffix(f[3], " |||"), " ") {
		r.Scores = append(r.Scores, Score{Value: t.parseNumber(token, 32, Misreads)})
	}
	t.limit("freefeature", !t.FreeFeatures && len(r.Scores) > scores, Misreads, "only %d scores are read", scores)
	// The search ignores the scores of virtual rules.
	scored := slices.ContainsFunc(r.Scores, func(s Score) bool { return s.Value != 0 })
	t.fault(scored && strings.Contains(r.Source.Label, ":"), Misreads, "the colon makes %s virtual, so its scores do not count", r.Source.Label)
	// This test comes from InformalCheck.
	t.fault(len(r.Source.Symbols) == 1 && len(r.Target.Symbols) > 8, Skips, "one source symbol has more than 8 target symbols")
	return r, !t.broken
}

func (t *table) niuTransSides(f []string) (r Rule) {
	r.Source.Label, _, _ = strings.Cut(f[2], " ")
	r.Target.Label = r.Source.Label
	source, target := split(f[0], " "), split(f[1], " ")
	// NiuTrans recognizes <NULL> as the empty string only in the target. In the source it is a word
	// that never occurs in the input, so the rule is as useless as one with an empty source.
	if f[0] == "<NULL>" {
		source = nil
	}
	for _, token := range source {
		// ParseSourceSide looks for "#" anywhere in a token, and a lone "#" gets the same lookup
		// key as a nonterminal.
		if label, ok := strings.CutPrefix(token, "#"); ok && label != "" {
			r.Source.nonterminal(label)
		} else {
			t.fault(strings.Contains(token, "#"), Misreads, "the source word %s has a #", token)
			r.Source.word(token)
		}
	}
	for _, token := range target {
		if index, ok := strings.CutPrefix(token, "#"); ok && index != "" {
			r.linked("", atoi(index))
		} else if f[1] != "<NULL>" {
			r.Target.word(token)
		}
	}
	t.checkLinks(r, Misreads)
	t.fault(max(len(target), len(r.Source.links())) > 128, Aborts, "it overruns a buffer of 128 symbols")
	// This filter comes from IsValidForFoctoid.
	for _, mark := range []string{"(", ")", "$number", "$time", "$date"} {
		t.limit("notablefiltering", !t.NoFiltering && strings.Count(f[0], mark) != strings.Count(f[1], mark), Skips, "the sides differ in how often they have %s", mark)
	}
	return r
}

// niuTransMatch records a fault if the decoder would never look up this source side.
// GenerateRuleKey generates only patterns in which nonterminals alternate with runs of words.
// Syntax mode also looks up pairs of nonterminals and, in GenerateTrans, unary rules.
func (t *table) niuTransMatch(source Side, syntax bool) {
	words, runs, adjacent := 0, 0, false
	for i, s := range source.Symbols {
		afterWord := i > 0 && source.Symbols[i-1].Link == 0
		if s.Link != 0 {
			adjacent = adjacent || i > 0 && !afterWord
		} else if words++; !afterWord {
			runs++
		}
	}
	switch n := len(source.Symbols); {
	case n == 0:
		t.fault(true, NeverApplies, "the source is empty")
	case source.unary():
		t.fault(true, NeverApplies, "it is unary, and so is tried over one word at most")
	case words == 0:
		t.fault(!syntax || n > 2, NeverApplies, "its source is %d adjacent nonterminals", n)
	default:
		t.fault(adjacent, NeverApplies, "its source has words and adjacent nonterminals")
		t.limit("maxrulewordNum", words > cmp.Or(t.RuleWords, 4), NeverApplies, "its source has %d words", words)
		if source.Symbols[n-1].Link != 0 {
			runs++ // Matching a final nonterminal takes the step that would add another run.
		}
		t.limit("maxruleblockNum", runs > cmp.Or(t.RuleBlocks, 3), NeverApplies, "its source has too many runs of words")
	}
}
