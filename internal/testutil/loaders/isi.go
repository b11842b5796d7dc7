package loaders

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// The tokens of xrsparse/xrsparse/xrs_grammar.hpp. A label is printable ASCII.
var (
	isiSymbol  = regexp.MustCompile(`^(?:"""|"[^"]+"|[!#-'*-~][!-'*-~]*)`)
	isiFeature = regexp.MustCompile(`^([!-+\--9;<>-~]+)=(\{\{\{.*?\}\}\}|\S+)\s*`)
)

// loadISI checks the requirements of both of ISI's readers, xrs_grammar.hpp and
// RuleReader/src/Rule.cc. It returns scores as base-10 costs, as xrs_grammar.hpp does, and drops
// attributes that are not scores.
func loadISI(t *table) {
	for t.next() {
		if t.line == "" || t.line[0] == '%' || strings.HasPrefix(t.line, "$$$") {
			t.fault(strings.Contains(t.line, ") -> "), Skips, "it starts as a comment does")
			continue
		}
		r, tree, rest, ok := t.xrsRule(isiSymbol, "###")
		if !ok {
			continue
		}
		t.fault(len(r.Source.Symbols) == 0, Aborts, "the string is empty")
		for _, n := range tree.all() {
			for _, child := range n.children {
				t.fault(child.text[0] == '"' && len(n.children) > 1, Aborts, "the word %s is not an only child", child.text)
			}
			if n.text[0] != '"' {
				// Rule.cc looks for its delimiters anywhere outside quotes.
				delimiter := slices.ContainsFunc([]string{"->", "###", ":VL:", `"`}, func(s string) bool { return strings.Contains(n.text, s) })
				t.fault(delimiter, Aborts, "the label %s holds a delimiter", n.text)
				t.fault(n.children != nil && variable.MatchString(n.text) && strings.Contains(n.text, ":"), Aborts, "the label %s is taken for a variable", n.text)
			}
		}
		for rest != "" {
			m := isiFeature.FindStringSubmatch(rest)
			if t.fault(m == nil, Aborts, "%q is not a feature", rest) {
				break
			}
			name, value := m[1], m[2]
			rest = rest[len(m[0]):]
			if power, ok := strings.CutPrefix(value, "e^"); ok {
				r.Scores = append(r.Scores, Score{name, -t.parseNumber(power, 64, Misreads) / math.Ln10})
			} else if power, ok := strings.CutPrefix(value, "10^"); ok {
				r.Scores = append(r.Scores, Score{name, -t.parseNumber(power, 64, Misreads)})
			} else if name != "id" && decimal.MatchString(value) {
				r.Scores = append(r.Scores, Score{name, t.parseNumber(value, 64, Misreads)})
			}
		}
		t.add(r)
	}
}

// xrsRule parses the current line as "tree -> string", followed by the separator mark, and returns
// the rest of the line. The tree is the rule's target side.
func (t *table) xrsRule(symbol *regexp.Regexp, mark string) (r Rule, tree node, rest string, ok bool) {
	tree, rest, ok = readTree(t.line, symbol)
	rest, arrow := strings.CutPrefix(rest, "->")
	if t.fault(!ok || !arrow || tree.children == nil, Aborts, "no tree and arrow, but %q", rest) {
		return r, tree, rest, false
	}
	r.Source.Label, r.Target.Label = tree.text, tree.text
	labels, links := map[string]string{}, map[string]int{}
	for _, leaf := range tree.leaves() {
		if m := variable.FindStringSubmatch(leaf.text); m != nil {
			labels[m[1]] = m[2]
		}
	}
	for rest = strings.TrimLeft(rest, spaces); !strings.HasPrefix(rest, mark); rest = strings.TrimLeft(rest, spaces) {
		token := symbol.FindString(rest)
		if word, _ := inside(token, `""`); word != "" {
			r.Source.word(word)
		} else {
			m := variable.FindStringSubmatch(token)
			if t.fault(m == nil || m[2] != "", Aborts, "no word, variable or %s, but %q", mark, rest) {
				return r, tree, rest, false
			}
			links[m[1]] = r.Source.nonterminal(labels[m[1]])
		}
		rest = rest[len(token):]
	}
	for _, leaf := range tree.leaves() {
		if word, _ := inside(leaf.text, `""`); word != "" {
			r.Target.word(word)
		} else if m := variable.FindStringSubmatch(leaf.text); !t.fault(m == nil || m[2] == "", Aborts, "%s is neither a word nor a variable with a label", leaf.text) {
			r.linked(m[2], links[m[1]])
		}
	}
	return r, tree, strings.TrimLeft(rest[len(mark):], spaces), t.checkLinks(r, Aborts)
}
