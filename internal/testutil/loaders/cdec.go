package loaders

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// The tokens of decoder/rule_lexer.ll.
var (
	cdecLabel   = regexp.MustCompile(`^\[([^][,]+)\]$`)
	cdecIndexed = regexp.MustCompile(`^\[(?:([^][,]+),)?([1-9]\d?)\]$`)
	cdecFeature = regexp.MustCompile(`^(?:([^=]+)=)?([-+]?\d.*)$`)
)

// loadCdec simulates cdec's decoder/rule_lexer.ll.
func loadCdec(t *table) {
	ended := strings.HasSuffix(t.text, "\n")
	inFeatures := false
	for t.next() {
		f := splitAtBars(split(t.line, blanks))
		if len(f) == 1 && f[0] == nil {
			continue
		}
		// cdec's pattern for a feature name also matches line breaks, so a name can run on from the
		// previous line.
		first, _, _ := strings.Cut(strings.Join(f[0], " "), ";")
		t.fault(inFeatures && strings.Contains(first, "="), Aborts, "the = in %s ends a feature's name that began on the line before", first)
		inFeatures = len(f) == 4
		t.fault(t.text == "" && !ended, Skips, "no line break ends it")
		t.fault(strings.Contains(t.line, "\r"), Aborts, "it has a carriage return")
		t.fault(strings.IndexAny(t.line, blanks) == 0, Misreads, "indented, it refines the rule above")
		if t.fault(len(f) < 2 || len(f[0]) != 1 || !cdecLabel.MatchString(f[0][0]), Aborts, "it does not start with a label and bars") {
			continue
		}
		f = append(f, nil, nil, nil)
		lhs, _ := inside(f[0][0], "[]")
		r := Rule{Source: Side{Label: lhs}, Target: Side{Label: lhs}}
		t.cdecSides(&r, f[1], f[2])

		for i, token := range split(strings.Join(f[3], " "), " ;") {
			m := cdecFeature.FindStringSubmatch(token)
			if !t.fault(m == nil, Aborts, "%q is not a feature whose value starts with a digit", token) {
				t.fault(m[1] == "" && i >= 100, Aborts, "only 100 features get a name by their place")
				r.Scores = append(r.Scores, Score{cmp.Or(m[1], fmt.Sprint("PhraseModel_", i)), t.parseNumber(m[2], 64, Aborts)})
			}
		}
		for _, token := range f[4] {
			t.fault(!wordLink.MatchString(token), Aborts, "%q is not a link", token)
		}
		// decoder/grammar.cc leaves a rule with an empty source at the root of its trie.
		t.fault(len(f[1]) == 0, NeverApplies, "the source is empty")
		// TopoSortUnaries in decoder/bottom_up_parser.cc marks the goal symbol as done before it
		// starts, so it never reaches a unary rule over the goal.
		goal := cmp.Or(t.Goal, "S")
		t.limit("--goal", r.Source.unary() && r.Source.Symbols[0].Text == goal, NeverApplies, "it is unary, over the goal %s", goal)
		t.add(r)
	}
	// TopoSortVisit in decoder/bottom_up_parser.cc drops a rule that closes a cycle.
	t.checkCycles(func(Rule) Effect { return Prunes })
}

func (t *table) cdecSides(r *Rule, source, target []string) {
	t.fault(max(len(source), len(target)) > 200, Aborts, "a side overruns the buffer of 200 symbols")
	word := func(s *Side, token string) {
		t.fault(indexed.MatchString(token), Misreads, "%s is taken for a word", token)
		s.word(token)
	}
	for _, token := range source {
		if m := cdecLabel.FindStringSubmatch(token); m != nil {
			r.Source.nonterminal(m[1])
		} else if m := cdecIndexed.FindStringSubmatch(token); m != nil {
			t.fault(r.Source.nonterminal(m[1]) != atoi(m[2]), Aborts, "%s is out of order", token)
		} else {
			word(&r.Source, token)
		}
	}
	for _, token := range target {
		if m := cdecIndexed.FindStringSubmatch(token); m != nil {
			r.linked("", atoi(m[2]))
			t.fault(m[1] != "" && m[1] != r.Target.Symbols[len(r.Target.Symbols)-1].Text, Aborts, "%s has another label in the source", token)
		} else {
			word(&r.Target, token)
		}
	}
	t.checkLinks(*r, Aborts)
}
