package loaders

import (
	"cmp"
	"slices"
	"strings"
)

// These follow Model.cpp and OurDecoder_SCFG.cpp in src/NiuTrans.Decoder, for a decoder
// that parses strings. The limits of 128 are in Global.h.

// loadNiuTransHiero reads a rule from each line. The decoder looks up none by its labels.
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

// loadNiuTransSyntax follows LoadUnitRules. Where a rule has parts, it returns those,
// since they are what is applied. The one whose label is not virtual has the scores.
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

// niuTransHead follows LoadSCFG and ParseSCFGRule, in a mode that has so many scores.
func (t *table) niuTransHead(scores int) (r Rule, ok bool) {
	f := strings.Split(strings.TrimRight(t.line, spaces), " ||| ")
	if t.fault(len(f) < 4, Misreads, "the fields that it lacks are taken from the line before") {
		return r, false
	}
	r = t.niuTransSides(f)
	// Bars that end the line are read as one more score, but it is 0, as a missing one is.
	for token := range strings.SplitSeq(strings.TrimSuffix(f[3], " |||"), " ") {
		r.Scores = append(r.Scores, Score{Value: t.parseNumber(token, 32, Misreads)})
	}
	t.limit("freefeature", !t.FreeFeatures && len(r.Scores) > scores, Misreads, "only %d scores are read", scores)
	// The search adds the scores of complete rules alone.
	scored := slices.ContainsFunc(r.Scores, func(s Score) bool { return s.Value != 0 })
	t.fault(scored && strings.Contains(r.Source.Label, ":"), Misreads, "the colon makes %s virtual, so its scores do not count", r.Source.Label)
	// InformalCheck.
	t.fault(len(r.Source.Symbols) == 1 && len(r.Target.Symbols) > 8, Skips, "one source symbol has more than 8 target symbols")
	return r, !t.broken
}

func (t *table) niuTransSides(f []string) (r Rule) {
	r.Source.Label, _, _ = strings.Cut(f[2], " ")
	r.Target.Label = r.Source.Label
	source, target := split(f[0], " "), split(f[1], " ")
	// Only a target is known by this name when it is empty. As a source it is a word that no text has.
	if f[0] == "<NULL>" {
		source = nil
	}
	for _, token := range source {
		// ParseSourceSide searches for the byte, and the key of a lone one is a nonterminal's.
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
	// IsValidForFoctoid.
	for _, mark := range []string{"(", ")", "$number", "$time", "$date"} {
		t.limit("notablefiltering", !t.NoFiltering && strings.Count(f[0], mark) != strings.Count(f[1], mark), Skips, "the sides differ in how often they have %s", mark)
	}
	return r
}

// niuTransMatch asks whether the decoder ever looks for this source. GenerateRuleKey
// makes patterns in which nonterminals and runs of words alternate. Syntax mode adds
// pairs of nonterminals, and in GenerateTrans unary rules.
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
			runs++ // A last nonterminal is found in the step that would add a run.
		}
		t.limit("maxruleblockNum", runs > cmp.Or(t.RuleBlocks, 3), NeverApplies, "its source has too many runs of words")
	}
}
