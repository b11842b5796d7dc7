package rulefmt

import (
	"bytes"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
)

// Cicada's rules, with a left-hand side, without one, and as a pair of trees:
//
//	[x] ||| [x,1] mo [x,2] ||| [x,2] too [x,1] ||| -1.2 ||| corpus="web"
//	[x,1] mo [x,2] ||| [x,2] too [x,1] ||| -1.2
//	[x]([x,1] mo) ||| [ADVP]([RB](also) [NP,1]) ||| -1.2
var cicada = &Format{
	Name: "cicada", Scale: "log", parse: parseCicada, sign: cicadaSign,
	write: writeCicada, forbids: anywhere(`,[]()\`),
	keeps: []Shape{Strings, SourceTree, TargetTree},
}

func parseCicada(p *Parser, line []byte) error {
	var err error
	switch first, _, _ := spacedBars.cut(line); {
	case isCicadaTree(first):
		err = p.readCicadaTrees(line)
	case isLHSField(first):
		err = p.readHiero(line, labelRequired)
	default:
		err = p.readCicadaPair(line)
	}
	if err != nil {
		return err
	}
	return p.linkIndices()
}

// cicadaSign looks for the default label, the mark of a binarized node, or a
// quoted attribute where other dialects have an alignment.
func cicadaSign(p *Parser, line []byte) bool {
	if string(p.rule.LHS) == "x" || isBinarizedLabel(p.rule.LHS) {
		return true
	}
	for _, nt := range p.left {
		if label, _ := splitIndexed(nt.token); isBinarizedLabel(label) {
			return true
		}
	}
	var attributes []byte
	for range 5 {
		attributes, line, _ = spacedBars.cut(line)
	}
	return bytes.HasPrefix(attributes, []byte(`"`)) || bytes.Contains(attributes, []byte(`="`))
}

// isBinarizedLabel accepts NP^ and NP^~NN, but not NP^S, which is the usual way
// to annotate a parent in any toolkit.
func isBinarizedLabel(label []byte) bool {
	name, rest, marked := bytes.Cut(label, []byte("^"))
	return marked && len(name) > 0 && (len(rest) == 0 || rest[0] == '~' || rest[0] == '_' || rest[0] == '@')
}

// readCicadaPair reads a rule that leaves its left-hand side out.
func (p *Parser) readCicadaPair(line []byte) error {
	r := &p.rule
	var more bool
	if r.Source, line, more = p.left.cutBracketed(line); !more {
		return missingField("target")
	}
	if r.Target, line, more = p.right.cutBracketed(line); !more {
		return missingField("feature")
	}
	r.Scores, _, _ = spacedBars.cut(line)
	if len(p.right) > 0 {
		return p.fillIndices(labelRequired)
	}
	// Without nonterminals, only the features tell a rule from any three fields.
	if !startsWithNumber(r.Scores) && !startsWithFeature(r.Scores) {
		return expected("a label in the first field or features in the third", r.Scores)
	}
	if err := checkPlainWords(r); err != nil {
		return err
	}
	return p.fillIndices(labelRequired)
}

// isCicadaTree reports whether a field starts with "[label](".
func isCicadaTree(field []byte) bool {
	if !hasPrefix(field, "[") {
		return false
	}
	n := cicadaSymbolLen(field)
	return isBracketed(field[:n]) && hasPrefix(field[n:], "(")
}

func (p *Parser) readCicadaTrees(line []byte) error {
	r := &p.rule
	var more bool
	if r.Source, line, more = spacedBars.cut(line); !more {
		return missingField("target")
	}
	r.Target, line, _ = spacedBars.cut(line)
	r.Scores, _, _ = spacedBars.cut(line)

	if _, err := p.left.listCicadaTree(r.Source); err != nil {
		return err
	}
	var err error
	if r.LHS, err = p.right.listCicadaTree(r.Target); err != nil {
		return err
	}
	return p.fillIndices(labelRequired)
}

// listCicadaTree lists the bracketed leaves of a tree and returns its label.
func (s *side) listCicadaTree(field []byte) (label []byte, err error) {
	root, err := walkWholeTree(field, cicadaSymbolLen, func(symbol []byte, leaf bool) error {
		if !leaf && !isLHS(symbol) {
			return flawf("%q has children, so it should be a label like [X], without an index", clip(symbol))
		}
		if leaf && isBracketed(symbol) {
			_, index := splitIndexed(symbol)
			s.add(symbol, index)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !isBracketed(root) {
		return nil, expected("a tree", root)
	}
	label, _ = splitIndexed(root)
	return label, nil
}

// cicadaSymbolLen stops at a space or at a round bracket that is not escaped.
func cicadaSymbolLen(s []byte) int {
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case ' ', '\t', '(', ')':
			return i
		case '\\':
			if i+1 < len(s) && !isSpace(s[i+1]) {
				i++
			}
		}
	}
	return len(s)
}

func writeCicada(w *writer) {
	if r := w.rule; r.Source.IsTree() || r.Target.IsTree() {
		w.cicadaTree(r.Source)
		w.nextField()
		w.cicadaTree(r.Target)
	} else {
		w.hieroSides((*writer).unbracketedWord)
	}
	w.hieroScores(unnamed, asLog)
	if w.counts.scored() {
		w.nextField()
		w.text("count=")
		w.integers(w.counts.Count)
	}
}

// cicadaTree writes a side of a tree rule. There a string is a tree of one
// level, with the default label throughout.
func (w *writer) cicadaTree(s scfg.Side) {
	if s.IsTree() {
		open := func(w *writer, label string) {
			w.bracketedLabel(label)
			w.text("(")
		}
		w.side(s, notation{(*writer).cicadaTreeWord, (*writer).indexedLabel, open, ")"})
		return
	}
	if len(s) == 0 {
		w.refuse("a tree rule with an empty side")
	}
	w.text("[x](")
	w.side(s, notation{word: (*writer).cicadaTreeWord, nonterminal: func(w *writer, p *pair) {
		w.text("[x,")
		w.number(p.sourceOrder)
		w.text("]")
	}})
	w.text(")")
}

func (w *writer) cicadaTreeWord(word string) {
	const special = `\()`
	if isBracketed([]byte(word)) || !strings.ContainsAny(word, special) {
		w.unbracketedWord(word)
		return
	}
	for i := range len(word) {
		if isOneOf(word[i], special) {
			w.text(`\`)
		}
		w.line = append(w.line, word[i])
	}
}
