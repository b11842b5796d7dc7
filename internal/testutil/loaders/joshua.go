package loaders

import (
	"fmt"
	"regexp"
	"strings"
)

// joshuaBars is the fieldDelimiter of util/Constants.java.
var joshuaBars = regexp.MustCompile(`[\s\v]\|\|\|[\s\v]`)

// loadJoshua simulates Joshua's decoder/ff/tm/format/HieroFormatReader.java and
// util/FormatUtils.java.
func loadJoshua(t *table) {
	sources, columns := bins{}, 0
	for t.next() {
		f := joshuaBars.Split(t.line, -1)
		for len(f) > 0 && f[len(f)-1] == "" { // Java's split drops trailing empty fields.
			f = f[:len(f)-1]
		}
		if t.fault(len(f) < 3, Aborts, "fewer than three fields") {
			continue
		}
		f = append(f, "", "")
		lhs, _ := inside(f[0], "[]")
		t.fault(lhs == "" || strings.Contains(lhs, ","), Misreads, "no nonterminal can name the left-hand side %q", f[0])
		r := Rule{Source: Side{Label: lhs}, Target: Side{Label: lhs}}
		for _, token := range t.joshuaTokens(f[1], "source") {
			if inner, _ := inside(token, "[]"); inner == "" {
				r.Source.word(token)
			} else {
				label, index, numbered := strings.Cut(inner, ",")
				link := r.Source.nonterminal(label)
				t.fault(numbered && atoi(index) != link, Misreads, "%s is taken for nonterminal %d, with the label %q", token, link, label)
			}
		}
		for _, token := range t.joshuaTokens(f[2], "target") {
			if inner, _ := inside(token, "[]"); inner == "" {
				r.Target.word(token)
			} else {
				_, index, _ := strings.Cut(inner, ",")
				t.fault(atoi(index) < 1, Aborts, "%s has no index after its first comma", token)
				r.linked("", atoi(index))
			}
		}
		t.checkLinks(r, Misreads)

		// Parse the scores as decoder/ff/FeatureVector.java does.
		scores := split(f[3], spaces)
		t.fault(len(scores) > 0 && !strings.HasPrefix(f[3], scores[0]), Aborts, "a second space before the scores makes an empty one")
		for _, token := range scores {
			if name, value, named := strings.Cut(token, "="); named {
				r.Scores = append(r.Scores, Score{name, t.parseNumber(value, 32, Aborts)})
			} else {
				r.Scores = append(r.Scores, Score{Value: -t.parseNumber(token, 32, Aborts)})
			}
		}
		// decoder/ff/tm/hash_based/MemoryBasedBatchGrammar.java takes the number of weights from
		// the first rule that has unnamed scores.
		n := countUnnamed(r.Scores)
		if columns == 0 {
			columns = n
		}
		t.fault(n > columns, Misreads, "only %d of its %d columns have weights", columns, n)
		for _, token := range split(f[4], spaces) {
			t.fault(!wordLink.MatchString(token), Aborts, "%q is not a link", token)
		}
		// decoder/chart_parser/Chart.java tries every unary rule, but only the best few of the
		// other rules for each source side.
		if !t.broken && !r.Source.unary() {
			t.checkBin(sources, "num_translation_options", fmt.Sprint(r.Source.Symbols))
		}
		t.add(r)
	}
}

// joshuaTokens splits one side of a rule into tokens. Java's split keeps an empty first token,
// which is reported as a fault.
func (t *table) joshuaTokens(field, side string) []string {
	tokens := split(field, spaces)
	if len(tokens) == 0 && side == "source" {
		t.fault(true, NeverApplies, "the source is empty")
		return nil
	}
	t.fault(len(tokens) == 0 || !strings.HasPrefix(field, tokens[0]), Misreads, "the %s gets an empty word", side)
	for _, token := range tokens {
		t.fault(token == "|||", Misreads, "bars that lack a space of their own become a word")
	}
	return tokens
}
