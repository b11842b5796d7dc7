package loaders

import (
	"regexp"
	"strings"
)

const (
	tiburonQuoted = `"""|"[^"]+"`
	// An unquoted symbol cannot contain ":" on the left side, or "@" on the right side. See
	// TransducerLeftTree.java and TransducerRightString.java.
	tiburonLeft  = `(?:` + tiburonQuoted + `|[^\s\v()".:]+)`
	tiburonRight = `(?:` + tiburonQuoted + `|[^\s\v()".@]+)`
)

var (
	tiburonSymbol   = regexp.MustCompile(`^` + tiburonLeft + `(?::` + tiburonLeft + `?)?`)
	tiburonVariable = regexp.MustCompile(`^(` + tiburonLeft + `):(.*)$`)
	tiburonItem     = regexp.MustCompile(`^(` + tiburonRight + `)(?:\.(` + tiburonRight + `))?\s*`)
	// tiburonTail matches a rule's weight and tie. Tiburon finds these even inside quotes.
	tiburonTail = regexp.MustCompile(`(?:#\s*(\S+))?\s*(?:@\s*(\S+))?$`)
)

// loadTiburon simulates StringTransducerRuleSet.java and StringTransducerRule.java, for a
// tree-to-string transducer. In the returned rules, the source's labels come from the tree, and the
// target's labels are the transducer's states. Quotes remain part of a symbol, and a rule may copy
// or delete a variable.
func loadTiburon(t *table) {
	started := false
	for t.next() {
		text, _, comment := strings.Cut(t.line, "%")
		if t.fault(comment && text != "" && text == strings.TrimRight(text, spaces), Misreads, "a %% starts a comment, even in a symbol or in quotes") {
			continue
		}
		if text = strings.Trim(text, spaces); text == "" {
			continue
		}
		if !started {
			started = true
			t.fault(strings.ContainsAny(text, spaces+"():."), Aborts, "it should be the start state")
			continue
		}
		state, text, _ := strings.Cut(text, ".")
		arrow := strings.LastIndex(text, "->")
		if t.fault(state == "" || arrow < 0, Aborts, "no state and arrow") {
			continue
		}
		tree, rest, ok := readTree(text[:arrow], tiburonSymbol)
		if t.fault(!ok || rest != "", Aborts, "what precedes the last arrow is not one tree") {
			continue
		}
		r := Rule{Source: Side{Label: tree.text}, Target: Side{Label: state}, Scores: []Score{{Value: 1}}}
		links := map[string]int{}
		for _, n := range tree.all() {
			if m := tiburonVariable.FindStringSubmatch(n.text); m != nil {
				t.fault(n.children != nil || links[m[1]] != 0, Aborts, "the variable %s has children, or comes twice", n.text)
				links[m[1]] = r.Source.nonterminal(m[2])
			} else if n.children == nil {
				r.Source.word(n.text)
			}
		}
		right := text[arrow+len("->"):]
		tail := tiburonTail.FindStringSubmatch(right)
		if tail[1] != "" {
			r.Scores[0].Value = t.parseNumber(tail[1], 64, Aborts)
		}
		t.fault(strings.Trim(tail[2], "-0123456789") != "", Aborts, "the tie %q is no integer", tail[2])
		t.tiburonString(&r, strings.Trim(strings.TrimSuffix(right, tail[0]), spaces), links)
		t.add(r)
	}
}

func (t *table) tiburonString(r *Rule, text string, links map[string]int) {
	if t.fault(text == "", Aborts, "an empty string is not written *e*") || text == "*e*" {
		return
	}
	for text != "" {
		m := tiburonItem.FindStringSubmatch(text)
		if t.fault(m == nil || m[1] == "*e*", Aborts, "no word or variable, but %q", text) {
			return
		}
		if text = text[len(m[0]):]; m[2] == "" {
			r.Target.word(m[1])
		} else {
			t.fault(links[m[2]] == 0, Aborts, "the tree has no variable %s", m[2])
			r.linked(m[1], links[m[2]])
		}
	}
}
