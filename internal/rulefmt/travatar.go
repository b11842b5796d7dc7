package rulefmt

import (
	"errors"

	"github.com/rulefold/rulefold/algo/scfg"
)

// Travatar's rules, tree to string and in its Hiero mode:
//
//	PP ( IN ( "with" ) x0:NP ) ||| x0 "to" ||| lex=-1.2 ||| 3 4 3 ||| 0-0
//	"with" x0:X @ X ||| x0:X "to" @ X ||| lex=-1.2
var travatar = &Format{
	Name: "travatar", Scale: "log", parse: parseTravatar,
	write: writeTravatar, forbids: anywhere(`()|"`),
	keeps: []Shape{Strings, SourceTree},
}

var errTravatarLHS = errors.New(`the source is neither a tree nor symbols followed by "@" and a label`)

func parseTravatar(p *Parser, line []byte) error {
	r := &p.rule
	rest, err := spacedBars.cutSides(r, line, "feature")
	if err != nil {
		return err
	}
	r.Scores, _, _ = spacedBars.cut(rest)

	if isTravatarTree(r.Source) {
		r.LHS, err = walkWholeTree(r.Source, travatarSymbolLen, func(symbol []byte, leaf bool) error {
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
	if err := p.link(transducerWording); err != nil {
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

func writeTravatar(w *writer) {
	r, c := w.rule, w.counts
	w.needSource()
	if r.Source.IsTree() {
		open := func(w *writer, label string) {
			w.label(label)
			w.text(" ( ")
		}
		w.side(r.Source, notation{(*writer).quotedWord, (*writer).travatarVariable, open, " )"})
		w.nextField()
		w.side(r.Target, notation{word: (*writer).quotedWord, nonterminal: func(w *writer, p *pair) {
			w.variable(p.sourceOrder)
		}})
	} else {
		w.travatarString(r.Source)
		w.nextField()
		w.travatarString(r.Target)
	}
	w.nextField()
	if c.scored() {
		w.frequencies(featureNames{"egfp=", "fgep=", "rglp="}, asLog)
		w.nextField()
		w.integers(c.Count, c.Source, c.Target)
	}
}

// travatarString writes a side in Hiero mode.
func (w *writer) travatarString(s scfg.Side) {
	w.side(s, notation{word: (*writer).quotedWord, nonterminal: (*writer).travatarVariable})
	if len(s) > 0 {
		w.text(" ")
	}
	w.text("@ ")
	w.label(w.rule.LHS)
}

func (w *writer) travatarVariable(p *pair) {
	w.variable(p.sourceOrder)
	w.text(":")
	w.label(p.label)
}
