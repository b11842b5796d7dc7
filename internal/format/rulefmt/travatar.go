package rulefmt

import (
	"cmp"
	"errors"

	"github.com/rulefold/rulefold/algo/scfg"
)

// Travatar's rules, tree to string and in its Hiero mode, and as its extractors
// print them, with a count and no features yet:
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

var errTravatarLHS = errors.New(`the source is neither a tree nor symbols followed by "@" and a label`)

func parseTravatar(p *Parser, line []byte) error {
	r := &p.rule
	rest, err := spacedBars.cutSides(r, line, "feature")
	if err != nil {
		return err
	}

	if isTravatarTree(r.Source) {
		r.LHS, err = walkWholeTree(r.Source, travatarSymbolLen, func(symbol []byte, _ int, leaf bool) error {
			if !leaf {
				return nil
			}
			return p.left.addXRS(symbol, labelRequired)
		})
	} else if r.LHS, err = p.left.listTravatar(r.Source, labelRequired); err == nil && (r.LHS == nil || r.Source[0] == '@') {
		err = errTravatarLHS
	}
	if err != nil {
		return err
	}
	label, err := p.right.listTravatar(r.Target, labelOptional)
	if err != nil {
		return err
	}
	if label != nil {
		r.LHS = label
	}
	if third, _, _ := spacedBars.cut(rest); isNumber(third) {
		_, err = spacedBars.checkFields(rest, countsForm, linksForm)
	} else {
		r.Scores, err = spacedBars.checkFields(rest, namedForm, countsForm, linksForm)
	}
	if err := cmp.Or(err, p.link(transducerWording)); err != nil {
		return err
	}
	return p.left.checkOrder(0, "Travatar")
}

// listTravatar lists the variables of a string, and returns the label after its
// "@", if any. Of several targets it reads the first.
func (s *side) listTravatar(field []byte, bareVariable bool) (label []byte, err error) {
	for len(field) > 0 {
		var token []byte
		switch token, field = cutToken(field); {
		case string(token) == "|COL|":
			return label, nil
		case label != nil:
			return nil, expected("nothing after the label", token)
		case string(token) == "@":
			if label, field = cutToken(field); len(label) == 0 {
				return nil, expected(`a label after "@"`, field)
			}
		default:
			if err := s.addXRS(token, bareVariable); err != nil {
				return nil, err
			}
		}
	}
	return label, nil
}

func isTravatarTree(field []byte) bool {
	_, rest := cutToken(field)
	second, _ := cutToken(rest)
	return string(second) == "("
}

// isTravatarSource reports whether a field ends as only Travatar's do: in a
// quoted word or a variable, and then closing brackets or "@" and a label.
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
	_, _, isVariable := splitVariable(last, labelRequired)
	return isVariable || isQuoted(last)
}

// travatarSymbolLen takes round brackets as syntax only where they stand alone.
func travatarSymbolLen(s []byte) int {
	n := tokenLen(s)
	if n == 1 && (s[0] == '(' || s[0] == ')') {
		return 0
	}
	return n
}

// In Hiero mode both sides have the label. Beside a tree, the target needs none.
func travatarHieroSpread(label string) (source, target string) { return label, label }
func travatarTreeSpread(label string) (source, target string)  { return label, "" }

func decodeTravatar(d *decoder) {
	if r := d.parsed; isTravatarTree(r.Source) {
		d.Source, _ = appendTree(d.Source, r.Source, travatarSymbolLen, d.appendXRSNode)
		d.spread, d.LHS = travatarTreeSpread, d.Source[0].Text
	} else {
		d.Source, d.LHS, _ = d.appendTravatar(d.Source, r.Source)
		d.spread = travatarHieroSpread
	}
	d.Target, d.targetLHS, d.own = d.appendTravatar(d.Target, d.parsed.Target)
	d.readScores(d.parsed.Scores)
	d.cutFields(spacedBars)
	counts := 4
	if isNumber(d.field(3)) {
		counts = 3
	}
	d.readCounts(d.field(counts))
	d.readLinks(d.field(counts+1), wordsOnly)
}

// appendTravatar appends a string, and returns its label and any further targets.
func (d *decoder) appendTravatar(s scfg.Side, field []byte) (_ scfg.Side, label, others string) {
	for token, rest := cutToken(field); len(token) > 0; token, rest = cutToken(rest) {
		switch string(token) {
		case "|COL|":
			return s, label, d.keep(token, rest)
		case "@":
			token, rest = cutToken(rest)
			label = d.keep(token)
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
		if len(r.Target) > 0 {
			w.text(" ")
		}
		w.text("@ ")
		w.label(targetLHS)
	}
	if w.hasOwn() {
		w.text(" ")
		w.ownField()
	}
	w.nextField()
	if w.part != virtualPart {
		w.scoreField(nameAll)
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
