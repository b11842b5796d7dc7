package rulefmt

import (
	"github.com/rulefold/rulefold/algo/scfg"
)

// travatar is the format of Travatar. The examples are a tree-to-string rule, a rule of its Hiero
// mode, and a rule as its extractors print it, with a count instead of features:
//
//	PP ( IN ( "with" ) x0:NP ) ||| x0 "to" ||| lex=-1.2 ||| 3 4 3 ||| 0-0
//	"with" x0:X @ X ||| x0:X "to" @ X ||| lex=-1.2
//	"with" x0:X @ X ||| x0:X "to" @ X ||| 0.5 ||| 0-0
var travatar = &Format{
	Name: "travatar", Scale: "log", parse: parseTravatar, decode: decodeTravatar,
	rewritable: true, counting: wordsOnly, own: lostTargets,
	write: writeTravatar, tool: travatarTool,
	keeps: []Shape{Strings, SourceTree},
}

func parseTravatar(p *Parser) {
	r := &p.rule
	p.readSides("feature")
	if isTravatarTree(r.Source) {
		r.LHS = p.walkWholeTree(r.Source, travatarSymbolLen, p.visitXRS)
	} else if r.LHS = p.listTravatar(&p.left, r.Source, labelRequired); r.LHS == nil || r.Source[0] == '@' {
		p.failf(`the source is neither a tree nor symbols followed by "@" and a label`)
	}
	if label := p.listTravatar(&p.right, r.Target, labelOptional); label != nil {
		r.LHS = label
	}
	if third, _, _ := spacedBars.cut(p.rest); isNumber(third) {
		p.readFields(countsForm, linksForm)
	} else {
		r.Scores = p.readFields(namedForm, countsForm, linksForm)
	}
	p.link(transducerMismatches)
	p.checkOrder(0)
}

// listTravatar adds the variables of a string side to s, and returns the label after its "@", if
// any. If the field has several targets separated by |COL|, it reads only the first.
func (p *Parser) listTravatar(s *side, field []byte, bareVariable bool) (label []byte) {
	for token, rest := cutToken(field); len(token) > 0 && string(token) != "|COL|"; token, rest = cutToken(rest) {
		switch {
		case label != nil:
			p.expected("nothing after the label", token)
		case string(token) == "@":
			if label, rest = cutToken(rest); len(label) == 0 {
				p.expected(`a label after "@"`, nil)
			}
		case !s.addXRS(token, bareVariable):
			p.expected(xrsLeaves, token)
		}
	}
	return label
}

func isTravatarTree(field []byte) bool {
	_, rest := cutToken(field)
	return string(firstToken(rest)) == "("
}

// isTravatarSource reports whether a field ends in a way that only Travatar's sources do: with a
// quoted word or a variable, followed either by closing brackets or by "@" and a label.
func isTravatarSource(field []byte) bool {
	rest, last := cutLastToken(field)
	if string(last) == ")" {
		for string(last) == ")" {
			rest, last = cutLastToken(rest)
		}
		if !isTravatarTree(field) {
			return false
		}
	} else {
		if rest, last = cutLastToken(rest); string(last) != "@" {
			return false
		}
		_, last = cutLastToken(rest)
	}
	_, _, _, isVariable := splitVariable(last, labelRequired)
	return isVariable || isQuoted(last)
}

// travatarSymbolLen returns the length of the symbol that s starts with. A round bracket is syntax
// only if it is a whole token.
func travatarSymbolLen(s []byte) int {
	n := tokenLen(s)
	if n == 1 && (s[0] == '(' || s[0] == ')') {
		return 0
	}
	return n
}

// In Hiero mode the label is written on both sides. If the source is a tree, the target needs no
// label.
func travatarHieroSpread(label string) (source, target string) { return label, label }
func travatarTreeSpread(label string) (source, target string)  { return label, "" }

func decodeTravatar(d *decoder) {
	if r := d.parsed; isTravatarTree(r.Source) {
		d.Source, _ = d.appendTree(d.Source, r.Source, travatarSymbolLen, d.appendXRSNode)
		d.spread, d.LHS = travatarTreeSpread, d.Source[0].Text
	} else {
		d.Source, d.LHS, _ = d.appendTravatar(d.Source, r.Source)
		d.spread = travatarHieroSpread
	}
	d.Target, d.targetLHS, d.own = d.appendTravatar(d.Target, d.parsed.Target)
	d.readScores()
}

// appendTravatar appends the symbols of a string side. It also returns the side's label, and the
// text of any further targets.
func (d *decoder) appendTravatar(s scfg.Side, field []byte) (_ scfg.Side, label, others string) {
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		switch string(token) {
		case "|COL|":
			return s, label, d.keep(token, rest)
		case "@":
			token, rest = cutToken(rest)
			label = d.cut(token)
		default:
			s = append(s, d.xrsLeaf(token))
		}
	}
	return s, label, ""
}

func writeTravatar(w *writer) {
	r := w.rule
	w.needSource()
	sourceLHS, targetLHS := w.travatarLabels(r.LHS)
	w.side(r.Source, travatarSource)
	if !r.Source.IsTree() {
		w.text(" @ ")
		w.label(sourceLHS)
	}
	w.nextField()
	w.side(r.Target, travatarTarget)
	if targetLHS != "" {
		w.space()
		w.text("@ ")
		w.label(targetLHS)
	}
	w.field = w.start // Force a space before further targets, even if the first target is empty.
	w.ownField()
	w.nextField()
	if w.scoreField(nameAll); w.part != virtualPart || len(w.links) > 0 {
		w.optionalFields((*writer).writeCounts, (*writer).wordLinks)
	}
}

func (w *writer) travatarLabels(label string) (source, target string) {
	if w.rule.Source.IsTree() {
		return spread(travatarTreeSpread).split(label)
	}
	return spread(travatarHieroSpread).split(label)
}

var travatarSource = notation{
	word: (*writer).quotedWord,
	nonterminal: func(w *writer, p *pair) {
		label, _ := w.travatarLabels(p.label)
		w.variable(p.sourceOrder)
		w.text(":")
		w.label(label)
	},
	open: func(w *writer, label string, root bool) {
		if root {
			label, _ = w.travatarLabels(label)
		}
		w.label(label)
		w.text(" ( ")
	},
	close: " )",
}

var travatarTarget = notation{
	word: (*writer).quotedWord,
	nonterminal: func(w *writer, p *pair) {
		w.variable(p.sourceOrder)
		if _, label := w.travatarLabels(p.label); label != "" {
			w.text(":")
			w.label(label)
		}
	},
}
