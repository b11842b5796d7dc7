package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// niutrans is the format of NiuTrans. Its binarizer follows each rule with either <null> or
// sub-rules of three fields. Sub-rules only restate the rule above them, so the parser skips them.
//
//	#NP mo #VP ||| #2 too #1 ||| S ||| -1.2 -0.3 ||| 1-1
//	#NP mo ||| too #1 ||| S4:00
//	#S4:00 #VP ||| #2 #1 ||| S
var niutrans = &Format{
	Name: "niutrans", Scale: "log", parse: parseNiuTrans, decode: decodeNiuTrans,
	rewritable: true, own: lostFragment,
	write: writeNiuTrans, tool: niuTransTool,
	keeps: []Shape{Strings}, flattens: []Shape{SourceTree, TargetTree},
}

func parseNiuTrans(p *Parser) {
	r := &p.rule
	if string(p.line) == "<null>" {
		p.fail(errNoRecord)
	}
	p.readSides("label")
	third := p.field()
	if !p.more && isSubRule(p.line) {
		p.fail(errNoRecord)
		return
	}
	p.needField("score")
	if isLHSField(r.Source) {
		p.failf("the first field is a label in Hiero's notation, but a NiuTrans rule starts with its source")
	}
	if !startsWithLabel(third) {
		p.expected("a label in the third field", third)
	}
	if p.err != nil {
		return
	}
	r.LHS, p.fields[ownSlot] = firstToken(third), third
	if i := bytes.IndexByte(r.LHS, '='); i > 0 {
		r.LHS = r.LHS[:i] // A tree-to-tree rule has the label target=source.
	}
	// Only the scores and links distinguish a rule without nonterminals from any other line of four
	// fields, or any rule from a line of NiuTrans's extractor, which has eight.
	rest := p.rest
	r.Scores = p.readFields(columnsForm, linksForm)
	if token, _ := cutHashed(r.Target); p.err != nil && (token == nil || bytes.Count(rest, []byte("|||")) > 1) {
		p.disown()
		return
	}
	misfit := p.err // An error in a nonterminal takes precedence over this one.
	p.err = nil
	if string(r.Source) == niuTransEmpty && string(r.Target) == niuTransEmpty {
		p.failf(bothEmpty)
	}

	first := int32(1)
	for token, rest := cutHashed(r.Target); token != nil; token, rest = cutHashed(rest) {
		index, ok := parseInt(token[1:])
		if !ok {
			p.flawf("target token %q starts with #, but is not a nonterminal like #1", scan.Clip(token))
		}
		p.right.add(token, nil, index)
		first = min(first, index) // Indices start at 0 if the binarizer ran with -varbase 0.
	}
	for token, rest := cutHashed(r.Source); token != nil; token, rest = cutHashed(rest) {
		p.left.add(token, nil, first+int32(len(p.left)))
	}
	p.fail(misfit)
	p.link(indexMismatches)
}

func isHashed(token []byte) bool { return len(token) > 1 && token[0] == '#' }

// cutHashed returns the first nonterminal in s and the text after it, or nil if s has none.
func cutHashed(s []byte) (token, rest []byte) {
	for len(s) > 0 {
		if token, s = cutToken(s); isHashed(token) {
			return token, s
		}
	}
	return nil, nil
}

// startsWithLabel reports whether field starts with a label, rather than with what other formats
// have in their third field: scores, features, links, or the link lists of old phrase tables.
func startsWithLabel(field []byte) bool {
	label, rest := cutToken(field)
	return len(label) > 0 && !scan.IsDigit(label[0]) && (label[0] != '(' || len(label) == 1) &&
		!isNumber(label) && !isFeature(label) && !startsWithNumber(scan.TrimLeft(rest))
}

// isSubRule reports whether a line of three fields is a sub-rule. Every sub-rule has a target
// nonterminal such as #1, and defines or uses a virtual label. An ordinary rule that was truncated
// after its label has no virtual label. The fields may be in any order, because the binarizer
// writes source, target, label and the training script changes that to target, label, source.
func isSubRule(line []byte) bool {
	var index, virtual bool
	for token, rest := cutToken(line); len(token) > 0; token, rest = cutToken(rest) {
		_, numbered := parseInt(token[1:])
		index, virtual = index || token[0] == '#' && numbered, virtual || isVirtualLabel(token)
	}
	return index && virtual
}

// isVirtualLabel reports whether token is a label from NiuTrans's binarizer, such as S4:01: a
// label, a line number, a colon and a span. It does not match the Penn tag ":" or the word "10:30".
func isVirtualLabel(token []byte) bool {
	i := bytes.LastIndexByte(token, ':')
	_, span := parseInt(token[i+1:])
	return i > 0 && span && scan.IsDigit(token[i-1]) && skipDigits(token, 0) < i
}

const niuTransEmpty = "<NULL>"

func decodeNiuTrans(d *decoder) {
	read := func(token []byte) scfg.Symbol {
		if isHashed(token) {
			return d.symbol(scfg.Nonterminal, token[1:])
		}
		return d.symbol(scfg.Word, token)
	}
	d.Source, d.Target = appendTokens(d.Source, d.parsed.Source, read), appendTokens(d.Target, d.parsed.Target, read)
	d.readScores()
	if string(d.parsed.Source) == niuTransEmpty {
		d.Source = d.Source[:0]
	}
	if string(d.parsed.Target) == niuTransEmpty {
		d.Target = d.Target[:0]
	}
	d.LHS, d.own = scan.Token(d.own)
	d.own = scan.TrimLeft(d.own)
	if d.scale == probabilityScale && d.columns == niuTransProbabilities+len(niuTransCounters) {
		for i, name := range niuTransCounters {
			f := &d.features[niuTransProbabilities+i]
			f.name, f.scale, f.column = name, logScale, false
		}
	}
}

// NiuTrans's scorer for syntax rules writes six probabilities and four counters. Its training
// script then takes the logarithms of the probabilities, and inserts a 1 after the fourth, which
// makes the decoder count the rules that it uses.
const niuTransProbabilities = 6

var niuTransCounters = [...]string{"IsLexicalized", "IsComposed", "IsLowFrequency", "LexicalLinks"}

// finishNiuTrans rearranges scores from NiuTrans's scorer as the training script would: it turns
// the counters into columns and inserts the 1. It returns any other scores unchanged.
func finishNiuTrans(scores []feature) []feature {
	if len(scores) == 0 || scores[len(scores)-1].column {
		return scores
	}
	for i := range scores {
		scores[i].column = true
	}
	return slices.Insert(scores, 4, feature{text: "1", scale: logScale, column: true})
}

func writeNiuTrans(w *writer) {
	w.needEitherSide()
	w.side(w.rule.Source, notation{empty: niuTransEmpty, word: (*writer).niuTransWord, nonterminal: func(w *writer, p *pair) {
		w.text("#")
		w.label(p.label)
	}})
	if source := w.line[w.start:]; isLHSField(source) {
		w.refuseWord(string(source), "it is the whole source, and would be read as a left-hand side")
	}
	if slices.ContainsFunc(w.rule.Source, func(s scfg.Symbol) bool { return s.Kind == scfg.Word && s.Text == "#" }) {
		w.refuseWord("#", "NiuTrans drops any rule with this word in its source")
	}
	w.nextField()
	w.side(w.rule.Target, notation{empty: niuTransEmpty, word: (*writer).niuTransWord, nonterminal: func(w *writer, p *pair) {
		w.text("#")
		w.number(p.sourceOrder)
	}})
	w.nextField()
	w.label(w.rule.LHS)
	w.ownField()
	w.nextField()
	if i := slices.IndexFunc(w.scores, func(f feature) bool { return !f.column }); i >= 0 {
		w.refuse("the feature %q: only unnamed scores are allowed", scan.Clip(w.scores[i].name))
	}
	w.columnField()
	w.nextField()
	w.leafLinks()
}

func (w *writer) niuTransWord(word string) {
	switch {
	case len(word) > 1 && strings.Contains(word, "#"):
		w.refuseWord(word, "a # anywhere in it would start a nonterminal, and the format has no escape for that")
	case word == niuTransEmpty:
		w.refuseWord(word, "it is the marker for an empty side")
	}
	w.bareWord(word)
}
