package rulefmt

import (
	"bytes"
	"errors"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/scan"
)

// NiuTrans's syntax rules. Its binarizer follows each with sub-rules of three
// fields, or with <null>; they repeat the rule and are no records.
//
//	#NP mo #VP ||| #2 too #1 ||| S ||| -1.2 -0.3 ||| 1-1
//	#NP mo ||| too #1 ||| S4:00
//	#S4:00 #VP ||| #2 #1 ||| S
var niutrans = &Format{
	Name: "niutrans", Scale: "log", parse: parseNiuTrans, decode: decodeNiuTrans,
	rewritable: true, own: lostFragment,
	write: writeNiuTrans, forbids: niuTransForbids,
	keeps: []Shape{Strings}, flattens: []Shape{SourceTree, TargetTree},
}

var errHieroLHS = errors.New("the first field is a label in Hiero's notation")

func parseNiuTrans(p *Parser, line []byte) error {
	if string(line) == "<null>" {
		return errNoRecord
	}
	r := &p.rule
	rest, err := spacedBars.cutSides(r, line, "label")
	if err != nil {
		return err
	}
	third, rest, more := spacedBars.cut(rest)
	if !more {
		// The binarizer writes the label last, the training script wants it first.
		if isSubRule(third, r.Source, r.Target) || isSubRule(r.Source, r.Target, third) {
			return errNoRecord
		}
		return missingField("score")
	}
	r.Scores, _, _ = spacedBars.cut(rest)

	if isLHSField(r.Source) {
		return errHieroLHS
	}
	if !startsWithLabel(third) {
		return expected("a label in the third field", third)
	}
	r.LHS, _ = cutToken(third)
	if i := bytes.IndexByte(r.LHS, '='); i > 0 {
		r.LHS = r.LHS[:i] // tree to tree: target=source
	}

	first := int32(1)
	for token, rest := cutHashed(r.Target); token != nil; token, rest = cutHashed(rest) {
		index, ok := parseInt(token[1:])
		if !ok {
			return flawf("target token %q starts with #, but is not a nonterminal like #1", scan.Clip(token))
		}
		p.right.add(token, index)
		first = min(first, index) // the binarizer's -varbase 0
	}
	for token, rest := cutHashed(r.Source); token != nil; token, rest = cutHashed(rest) {
		p.left.add(token, first+int32(len(p.left)))
	}
	// Without nonterminals, only the scores tell a rule from any four fields.
	if len(p.right) == 0 && len(r.Scores) > 0 && !startsWithNumber(r.Scores) {
		return expected("scores after the label", r.Scores)
	}
	return p.link(indexWording)
}

// cutHashed returns the first nonterminal of s, or nil, and what follows it.
func cutHashed(s []byte) (token, rest []byte) {
	for len(s) > 0 {
		if token, s = cutToken(s); len(token) > 1 && token[0] == '#' {
			return token, s
		}
	}
	return nil, nil
}

// startsWithLabel rules out what other formats have in their third field:
// scores, features, links, and the link lists of old phrase tables.
func startsWithLabel(field []byte) bool {
	label, rest := cutToken(field)
	return len(label) > 0 && !scan.IsDigit(label[0]) && (label[0] != '(' || len(label) == 1) &&
		!startsWithNumber(label) && !startsWithFeature(label) && !startsWithNumber(scan.TrimLeft(rest))
}

// isSubRule reports whether three fields define or use a virtual nonterminal,
// as every sub-rule does. A rule cut short after its label does neither.
func isSubRule(label, source, target []byte) bool {
	if token, _ := cutHashed(target); token == nil || tokenLen(label) < len(label) {
		return false
	}
	for token, rest := cutHashed(source); token != nil; token, rest = cutHashed(rest) {
		if isVirtualLabel(token) {
			return true
		}
	}
	return isVirtualLabel(label)
}

// isVirtualLabel looks for the colon between a line number and a span, and so
// passes over the Penn tag ":".
func isVirtualLabel(label []byte) bool {
	i := bytes.LastIndexByte(label, ':')
	return i > 0 && i+1 < len(label) && scan.IsDigit(label[i-1]) && scan.IsDigit(label[i+1])
}

// niuTransForbids keeps a label from passing for a virtual one or a pair, and
// the third field from passing for the scores or links of another format.
func niuTransForbids(label string, i int) bool {
	return isOneOf(label[i], ":=|(") || i == 0 && (scan.IsDigit(label[0]) || startsWithNumber([]byte(label)))
}

const niuTransEmpty = "<NULL>"

func decodeNiuTrans(d *decoder) {
	read := func(token []byte) scfg.Symbol {
		if len(token) > 1 && token[0] == '#' {
			return d.symbol(scfg.Nonterminal, token[1:])
		}
		return d.symbol(scfg.Word, token)
	}
	d.Source = appendTokens(d.Source, d.parsed.Source, read)
	if string(d.parsed.Target) != niuTransEmpty {
		d.Target = appendTokens(d.Target, d.parsed.Target, read)
	}
	d.cutFields(spacedBars, 5)
	label, tree := cutToken(d.field(3))
	d.LHS, d.own = d.keep(label), d.keep(scan.TrimLeft(tree))
	d.readScores(d.parsed.Scores)
	d.readLinks(d.field(5), allLeaves)
}

func writeNiuTrans(w *writer) {
	w.needSource()
	start := len(w.line)
	w.side(w.rule.Source, notation{word: (*writer).niuTransWord, nonterminal: func(w *writer, p *pair) {
		w.text("#")
		w.label(p.label)
	}})
	if source := w.line[start:]; isLHSField(source) {
		w.refuseWord(string(source), "as the whole source it would be read as a left-hand side")
	}
	w.nextField()
	if w.targetLeaves == 0 {
		w.text(niuTransEmpty)
	}
	w.side(w.rule.Target, notation{word: (*writer).niuTransWord, nonterminal: func(w *writer, p *pair) {
		w.text("#")
		w.number(p.sourceOrder)
	}})
	w.nextField()
	w.label(w.rule.LHS)
	if w.entry != nil && w.hasOwn() {
		w.text(" ")
		w.ownField()
	}
	w.nextField()
	switch e := w.entry; {
	case e != nil:
		if i := slices.IndexFunc(e.features, func(f feature) bool { return !f.column }); i >= 0 {
			w.refuse("the feature %q: its scores have no names", scan.Clip(e.features[i].name))
		}
		w.columnField()
	case w.counts.scored():
		w.frequencies(unnamed, asLog)
	default:
		w.text("0")
	}
	w.nextField()
	w.leafLinks()
}

func (w *writer) niuTransWord(word string) {
	switch {
	case len(word) > 1 && word[0] == '#':
		w.refuseWord(word, "it would be read as a nonterminal, and the format has no escape for #")
	case word == niuTransEmpty:
		w.refuseWord(word, "it stands for an empty side")
	}
	w.bareWord(word)
}
