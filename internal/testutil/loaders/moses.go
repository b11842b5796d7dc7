package loaders

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// mosesProperties lists the phrase properties that PP/Factory.cpp registers.
var mosesProperties = strings.Fields(`Counts NonTermContext Orientation SourceLabels SpanLength Tree
	TargetConstituentBoundariesLeft TargetConstituentBoundariesRightAdjacent TargetPreferences`)

// loadMoses simulates Moses' TranslationModel/RuleTable/LoaderStandard.cpp, assuming an in-memory
// table and the CYK+ parser. There is no moses.ini, so the first rule's number of scores is used as
// num-features.
func loadMoses(t *table) {
	labels, sources := map[string]bool{}, bins{}
	for t.next() {
		f := strings.Split(t.line, "|||")
		if t.fault(len(f) < 3, Aborts, "fewer than three fields") {
			continue
		}
		f = append(f, "", "", "", "")
		// LoaderFactory.cpp chooses a loader from the first line alone.
		t.fault(t.number == 1 && strings.Trim(f[0], blanks) == "[X]", Misreads, "this first line selects the loader for Hiero's format")
		if t.limit("phrase-drop-allowed", strings.Trim(f[0], blanks) == "", Skips, "the source is empty") {
			continue
		}
		r := Rule{Source: t.mosesSide(f[0], 0), Target: t.mosesSide(f[1], 1)}
		t.fault(r.Target.Label == "" && r.Source.links() != nil, Aborts, "a rule with nonterminals has no left-hand side")
		t.mosesLinks(&r, f[3])
		columns := split(f[2], blanks)
		for _, token := range columns {
			// Convert the score as TransformScore and FloorScore in Util.h do.
			r.Scores = append(r.Scores, Score{Value: max(math.Log(t.parseNumber(token, 32, Aborts)), -100)})
		}
		if len(t.rules) > 0 {
			want := countUnnamed(t.rules[0].Scores)
			t.fault(len(columns) != want, Aborts, "%d scores, where line %d has %d", len(columns), t.rules[0].Line, want)
		}
		// Parse the sparse features as ScoreComponentCollection.cpp does.
		for pair := range slices.Chunk(split(f[5], spaces), 2) {
			if !t.fault(len(pair) < 2, Misreads, "the sparse feature %s has no value", pair[0]) {
				r.Scores = append(r.Scores, Score{pair[0], t.parseNumber(pair[1], 32, Misreads)})
			}
		}
		// Parse the properties as TargetPhrase.cpp does.
		for property := range strings.SplitSeq(f[6], "{{") {
			if property = strings.Trim(property, spaces); property != "" {
				key, value, _ := strings.Cut(property, " ")
				t.fault(!slices.Contains(mosesProperties, key) || !strings.HasSuffix(value, "}}"), Aborts, "the property %q is not registered, or not closed", key)
			}
		}
		if t.broken {
			continue
		}

		// PhraseDictionaryMemory.cpp indexes a rule by its source symbols and the target labels of
		// its nonterminals. The left-hand sides are not part of the key.
		below := make([]string, len(r.Source.links()))
		before := len(labels)
		for _, s := range r.Target.Symbols {
			if s.Link != 0 {
				below[s.Link-1] = s.Text
			}
		}
		t.checkBin(sources, "table-limit", fmt.Sprint(r.Source.Symbols, below))
		for _, s := range slices.Concat(r.Source.Symbols, r.Target.Symbols, []Symbol{{r.Source.Label, 1}, {r.Target.Label, 1}}) {
			if s.Link != 0 && s.Text != "" {
				labels[s.Text] = true
			}
		}
		// FactorCollection.cpp throws when the count reaches the limit.
		most := cmp.Or(t.Nonterminals, 10_000)
		t.limit("moses_MaxNumNonterminals", before < most && len(labels) >= most, Aborts, "there are %d labels", most)
		// CYKPlusParser/ChartRuleLookupManagerMemory.cpp never looks up these two kinds of rule.
		t.fault(r.Source.unary(), NeverApplies, "it is unary")
		t.fault(len(r.Source.Symbols) == 0, NeverApplies, "the source is empty")
		t.add(r)
	}
}

func countUnnamed(scores []Score) (n int) {
	for _, s := range scores {
		if s.Name == "" {
			n++
		}
	}
	return n
}

// mosesSide parses one side of a rule as Phrase.cpp and Word.cpp do. A nonterminal is written with
// two labels, as in [X][NP]. own selects one: 0 for the source, and 1 for the target.
func (t *table) mosesSide(field string, own int) (s Side) {
	tokens := split(field, blanks)
	for i, token := range tokens {
		t.limit("factor-delimiter", strings.Contains(token, "|"), Misreads, "the bar in %q starts another factor", token)
		switch pair, bracketed := inside(token, "[]"); {
		case !bracketed:
			s.word(token)
		case i == len(tokens)-1:
			s.Label = pair
			t.fault(strings.Contains(pair, "]["), Misreads, "the last nonterminal, %s, becomes the left-hand side", token)
		default:
			two := strings.SplitN(pair, "[", 2)
			if !t.fault(len(two) < 2, Aborts, "%s is not a pair of labels", token) {
				var closed bool
				two[0], closed = strings.CutSuffix(two[0], "]")
				t.fault(!closed, Misreads, "%s is cut at its second opening bracket", token)
				s.nonterminal(two[own])
			}
		}
	}
	return s
}

// mosesLinks parses the alignment field as TargetPhrase.cpp and PhraseDictionaryMemory.cpp do.
func (t *table) mosesLinks(r *Rule, field string) {
	links := map[int]int{}
	for _, token := range split(field, blanks) {
		m := wordLink.FindStringSubmatch(token)
		if t.fault(m == nil || atoi(m[1]) >= len(r.Source.Symbols) || atoi(m[2]) >= len(r.Target.Symbols), Aborts, "%q is not a link in this rule", token) {
			return
		}
		if i, j := atoi(m[1]), atoi(m[2]); r.Target.Symbols[j].Link != 0 {
			link := r.Source.Symbols[i].Link
			t.fault(link == 0 || links[j] != 0 && links[j] != link, Aborts, "%s is a nonterminal's second link, or joins it to a word", token)
			links[j] = link
		}
	}
	for j, s := range r.Target.Symbols {
		if s.Link != 0 {
			r.Target.Symbols[j].Link = cmp.Or(links[j], -1)
		}
	}
	t.checkLinks(*r, Aborts)
}
