package loaders

import (
	"regexp"
	"slices"
	"strings"
)

var travatarSymbol = regexp.MustCompile(`^[^ ]+`)

// loadTravatarHiero simulates Travatar's src/lib/rule-fsm.cc, which accepts rules in any order.
func loadTravatarHiero(t *table) {
	for t.next() {
		source, r, ok := t.travatarFields()
		if !ok {
			continue
		}
		r.Source = t.travatarString(source)
		t.fault(len(r.Source.Symbols) == 0, Aborts, "the source is empty")
		for i, link := range r.Source.links() {
			t.fault(link != i+1, Aborts, "x%d is out of order", link-1)
		}
		// Travatar identifies a chart node by its labels on both sides, so both are required.
		t.fault(r.Source.Label == "" || r.Target.Label == "", Misreads, "a side has no @ and label")
		bare := func(s Symbol) bool { return s.Text == "" }
		t.fault(slices.ContainsFunc(r.Source.Symbols, bare) || slices.ContainsFunc(r.Target.Symbols, bare), Aborts, "a variable has no label")
		t.checkLinks(r, Aborts)
		t.add(r)
	}
	// The loader is meant to reject every cycle, but it detects only cycles of a single rule. A
	// longer cycle makes the parse forest cyclic.
	t.checkCycles(func(r Rule) Effect {
		if r.Source.Label == r.Source.Symbols[0].Text {
			return Aborts
		}
		return Misreads
	})
}

// loadTravatarTrees simulates src/lib/lookup-table-marisa.cc. That loader never parses a rule's
// source. It prints fragments of the input tree and looks them up as strings, so the source's
// spacing must match exactly.
func loadTravatarTrees(t *table) {
	seen, last := map[string]bool{}, ""
	for t.next() {
		source, r, ok := t.travatarFields()
		if !ok {
			continue
		}
		t.limit("tm_storage", !t.Hash && source != last && seen[source], Prunes, "it replaces the earlier rules of its source, which are not next to it")
		seen[source], last = true, source
		tree, _, ok := readTree(source, travatarSymbol)
		if t.fault(!ok || tree.children == nil || spellTravatar(tree) != source, Misreads, "the source is not a tree with single spaces around its brackets") {
			continue
		}
		// The default for -binarize in src/include/travatar/config-travatar-runner.h is "right".
		wide := slices.ContainsFunc(tree.all(), func(n node) bool { return len(n.children) > 2 })
		t.limit("-binarize", wide && !t.WholeTrees, NeverApplies, "input trees are binarized, and it has a node with more children")
		r.Source.Label = tree.text
		for _, leaf := range tree.leaves() {
			if word, _ := inside(leaf.text, `""`); word != "" {
				r.Source.word(word)
			} else {
				m := variable.FindStringSubmatch(leaf.text)
				t.fault(m == nil || m[2] == "" || r.Source.nonterminal(m[2]) != atoi(m[1])+1, Misreads, "%s is neither a word nor the next variable with a label", leaf.text)
			}
		}
		t.checkLinks(r, Misreads)
		t.add(r)
	}
}

func spellTravatar(n node) string {
	if n.children == nil {
		return n.text
	}
	parts := []string{n.text, "("}
	for _, child := range n.children {
		parts = append(parts, spellTravatar(child))
	}
	return strings.Join(append(parts, ")"), " ")
}

// travatarFields reads the first target and the features, as src/lib/dict.cc does.
func (t *table) travatarFields() (source string, r Rule, ok bool) {
	f := strings.Split(t.line, " ||| ")
	if t.fault(len(f) < 3, Aborts, "fewer than three fields, with a space on each side of the bars") {
		return "", r, false
	}
	target, _, _ := strings.Cut(f[1], " |COL| ")
	r.Target = t.travatarString(target)
	for _, token := range split(f[2], spaces) {
		if i := strings.LastIndexByte(token, '='); !t.fault(i < 1, Aborts, "the feature %q has no name", token) {
			r.Scores = append(r.Scores, Score{token[:i], t.parseNumber(token[i+1:], 64, Misreads)})
		}
	}
	return f[0], r, true
}

func (t *table) travatarString(field string) (s Side) {
	tokens := split(field, spaces)
	if n := len(tokens); n >= 2 && tokens[n-2] == "@" {
		tokens, s.Label = tokens[:n-2], tokens[n-1]
	}
	for _, token := range tokens {
		if word, _ := inside(token, `""`); word != "" {
			s.word(word)
		} else if m := variable.FindStringSubmatch(token); !t.fault(m == nil, Aborts, "%s is neither a quoted word nor a variable", token) {
			s.Symbols = append(s.Symbols, Symbol{m[2], atoi(m[1]) + 1})
		}
	}
	return s
}
