package loaders

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	// From cicada/symbol.cpp.
	cicadaNonterminal = regexp.MustCompile(`^\[([^],]+)(?:,(\d+))?\]$`)
	// From cicada/tree_rule.cpp.
	cicadaSymbol   = regexp.MustCompile(`^(?:\\[\\()]|[^\s\v()\\])+`)
	cicadaUnescape = strings.NewReplacer(`\\`, `\`, `\(`, `(`, `\)`, `)`)
	// From cicada/grammar_mutable.cpp.
	cicadaAttribute = regexp.MustCompile(`^\s*(?:[^\s=]+=)?(?:"(?:\\.|[^"\\])*"|[-+]?[\d.]+(?:[eE][-+]?\d+)?)(?:\s+|$)`)
)

// loadCicadaStrings simulates cicada/grammar_mutable.cpp, which loads string rules.
func loadCicadaStrings(t *table) {
	for t.next() {
		if t.line == "" {
			continue
		}
		f := splitAtBars(split(t.line, spaces))
		lhs := "[x]"
		if len(f[0]) == 1 && strings.HasPrefix(f[0][0], "[") && strings.IndexByte(f[0][0], ']') == len(f[0][0])-1 {
			lhs, f = f[0][0], f[1:]
		}
		if t.fault(len(f) < 2, Aborts, "fewer than two sides") {
			continue
		}
		r := t.cicadaRule(lhs, lhs, f[0], f[1])
		t.cicadaScores(&r, f[2:], false)
		// The function sort in cicada/rule.hpp links the target's k-th nonterminal to the source
		// nonterminal whose index is k. It ignores the indices that are written in the target.
		k := 0
		for _, token := range f[1] {
			if m := cicadaNonterminal.FindStringSubmatch(token); m != nil {
				k++
				t.fault(m[2] != "" && atoi(m[2]) != k, Misreads, "the target's %s is linked as if its index were %d", token, k)
			}
		}
		t.fault(len(f[0]) == 0, NeverApplies, "the source is empty")
		t.add(r)
	}
}

// loadCicadaTrees simulates cicada/tree_grammar_mutable.cpp, which loads tree rules.
func loadCicadaTrees(t *table) {
	for t.next() {
		if t.line == "" {
			continue
		}
		f := splitAtBars(split(t.line, spaces))
		if t.fault(len(f) < 2, Skips, "fewer than two sides") {
			continue
		}
		var roots [2]string
		var leaves [2][]string
		for i := range roots {
			tree, rest, ok := readTree(strings.Join(f[i], " "), cicadaSymbol)
			t.fault(!ok || rest != "" || tree.children == nil, Skips, "side %d is not one tree", i+1)
			roots[i] = cicadaUnescape.Replace(tree.text)
			for _, leaf := range tree.leaves() {
				leaves[i] = append(leaves[i], cicadaUnescape.Replace(leaf.text))
			}
		}
		if !t.broken {
			r := t.cicadaRule(roots[0], roots[1], leaves[0], leaves[1])
			// Cicada does not renumber tree rules, so the source's indices must already be in
			// order.
			for i, token := range leaves[0] {
				m := cicadaNonterminal.FindStringSubmatch(token)
				t.fault(m != nil && m[2] != "" && atoi(m[2]) != r.Source.Symbols[i].Link, Misreads, "%s is out of order", token)
			}
			t.cicadaScores(&r, f[2:], true)
			t.add(r)
		}
	}
}

// cicadaRule builds a rule, linking its nonterminals by index. The default index of a nonterminal
// is its position among the nonterminals of its side.
func (t *table) cicadaRule(sourceLHS, targetLHS string, source, target []string) (r Rule) {
	for _, lhs := range []string{sourceLHS, targetLHS} {
		t.fault(!cicadaNonterminal.MatchString(lhs) || strings.Contains(lhs, ","), Misreads, "the left-hand side %s is no label", lhs)
	}
	r.Source.Label, _ = inside(sourceLHS, "[]")
	r.Target.Label, _ = inside(targetLHS, "[]")
	for _, token := range slices.Concat(source, target) {
		t.fault(indexed.MatchString(token) && !cicadaNonterminal.MatchString(token), Misreads, "%s is taken for a word", token)
	}
	links := map[int]int{}
	for _, token := range source {
		if m := cicadaNonterminal.FindStringSubmatch(token); m != nil {
			link := r.Source.nonterminal(m[1])
			links[cmp.Or(atoi(m[2]), link)] = link
		} else {
			r.Source.word(token)
		}
	}
	for _, token := range target {
		if m := cicadaNonterminal.FindStringSubmatch(token); m != nil {
			r.linked(m[1], links[cmp.Or(atoi(m[2]), len(r.Target.links())+1)])
		} else {
			r.Target.word(token)
		}
	}
	t.checkLinks(r, Aborts)
	return r
}

// cicadaScores reads the fields that follow the two sides. If they cannot be parsed, the loader of
// string rules aborts, and the loader of tree rules skips the line.
func (t *table) cicadaScores(r *Rule, f [][]string, tree bool) {
	e := Aborts
	if tree {
		e = Skips
	}
	if len(f) == 0 || t.fault(len(f) > 2, e, "a field follows the attributes") {
		return
	}
	for _, token := range f[0] {
		i := strings.LastIndexByte(token, '=')
		r.Scores = append(r.Scores, Score{token[:max(i, 0)], t.parseNumber(token[i+1:], 64, e)})
	}
	if len(f) == 2 {
		n := 0
		for rest := strings.Join(f[1], " "); rest != ""; n++ {
			attribute := cicadaAttribute.FindString(rest)
			if t.fault(attribute == "", e, "%q is not an attribute", rest) {
				return
			}
			rest = rest[len(attribute):]
		}
		t.fault(tree && n != 1, e, "a tree rule's last field has %d attributes, and not one", n)
	}
}
