package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// The xRs formats of ISI's tools and of Galley's extractor. In both, the tree on the left is in the
// target language.
//
//	PP(IN("with") x0:NP) -> x0 "to" ### id=12 lex=e^-1.2
//	PP(IN("with") x0:NP) -> x0 "to" ||| 0.3 0.1
//
// The scale of isi applies only to plain numbers. A score that starts with e^ or 10^ is a
// probability.
var (
	isi = &Format{
		Name: "isi", Scale: "cost", parse: parseISI, decode: decodeISI,
		write: writeISI, tool: isiTool, keeps: []Shape{TargetTree},
	}
	galley = &Format{
		Name: "galley", Scale: "probability", parse: parseGalley, decode: decodeGalley,
		write: writeGalley, tool: galleyTool, keeps: []Shape{TargetTree},
	}
)

func parseISI(p *Parser) {
	line := p.line
	switch {
	case hasPrefix(line, "$$$"), hasPrefix(line, "%%%"), hasPrefix(line, "SOURCE-IMPOSSIBLE "),
		// ISI's binarizer writes a header, whole rules on X: lines, and their pieces on V: lines.
		hasPrefix(line, "BRF version "), hasPrefix(line, "V: "):
		p.fail(errNoRecord)
		return
	case hasPrefix(line, "X: "):
		line = line[len("X: "):]
	}
	if p.readXRS(line, "###"); p.err != nil && line[0] == '%' { // A label may start with % too, so try to parse first.
		p.err = errNoRecord
	}
	if len(p.rule.Source) == 0 {
		p.failf(`the source string after "->" is empty`)
	}
	p.rule.Scores = scan.Trim(p.rest)
	p.check(isiForm, p.rule.Scores, nil)
	p.linkXRS()
}

var isiForm = &form{scoresSlot, "attributes", "name=value", isiItem}

// isiItem returns the length of the name=value, name={{{any text}}} or comment that s starts with.
func isiItem(s []byte) int {
	n := tokenLen(s)
	switch equals := indexEither(s, 0, '=', ' '); {
	case s[0] == '%':
		return len(s)
	case equals == 0 || equals >= n:
		return 0
	case hasPrefix(s[equals:], "={{{"):
		end := bytes.Index(s, []byte("}}}"))
		if end < equals {
			return 0
		}
		return end + tokenLen(s[end:])
	}
	return n
}

func parseGalley(p *Parser) {
	p.readXRS(p.line, "|||")
	p.rule.Scores = p.readFields(columnsForm)
	p.linkXRS()
}

// readXRS reads a rule and the separator mark that ends it, and leaves the remaining text in
// p.rest. It cannot simply search for mark, because a quoted word may contain it.
func (p *Parser) readXRS(line []byte, mark string) {
	r := &p.rule
	rest := scan.TrimLeft(line)
	if !hasPrefix(rest[xrsSymbolLen(rest):], "(") {
		p.expected("a tree like NP(...)", line)
		return
	}
	r.LHS, rest = p.walkTree(line, xrsSymbolLen, p.visitXRS)
	r.Target = before(line, rest)
	source := p.afterArrow(rest)
	for rest = scan.TrimLeft(source); !hasPrefix(rest, mark); {
		n := xrsSymbolLen(rest)
		if !p.right.addXRS(rest[:n], labelOptional) {
			p.expected(`a quoted word, a variable or "`+mark+`"`, rest)
			return
		}
		rest = scan.TrimLeft(rest[n:])
	}
	r.Source, p.rest = before(source, rest), rest[len(mark):]
}

// afterArrow returns the right side of a transducer rule. s is the text after the left side, and
// must start with "->".
func (p *Parser) afterArrow(s []byte) []byte {
	rest, ok := bytes.CutPrefix(s, []byte("->"))
	if !ok {
		p.expected(`"->" after the tree`, s)
	}
	return rest
}

const xrsLeaves = "a quoted word or a variable like x0:NP"

// visitXRS lists the variables of the tree on the left.
func (p *Parser) visitXRS(symbol []byte, _ int, leaf bool) {
	if leaf && !p.left.addXRS(symbol, labelRequired) {
		p.expected(xrsLeaves, symbol)
	}
}

// linkXRS links the variables and then inverts the permutation, because xRs puts the target on the
// left.
func (p *Parser) linkXRS() {
	p.link(transducerMismatches)
	for i := range p.rule.Perm {
		p.rule.Perm[i] = p.left[i].partner
	}
}

// xrsSymbolLen returns the length of the label, variable or quoted word that s starts with. Words
// have no escapes, so a quotation mark closes a word only before a space, a ")" or the end of s.
func xrsSymbolLen(s []byte) int {
	if hasPrefix(s, `"`) {
		for i := 1; i < len(s); i++ {
			if s[i] == '"' && (i+1 == len(s) || scan.IsSpace(s[i+1]) || s[i+1] == ')') {
				return i + 1
			}
		}
		return 0
	}
	for i, c := range s {
		if c <= ')' && (c == '(' || c == ')' || scan.IsSpace(c)) { // The first test rules out most bytes.
			return i
		}
	}
	return len(s)
}

// addXRS adds leaf to s if it is a variable. It reports whether leaf is valid, that is, a variable
// or a quoted word.
func (s *side) addXRS(leaf []byte, bareVariable bool) bool {
	if isQuoted(leaf) {
		return true
	}
	name, label, index, ok := splitVariable(leaf, bareVariable)
	if ok {
		s.add(name, label, index)
	}
	return ok
}

func isQuoted(token []byte) bool {
	return len(token) >= 3 && token[0] == '"' && token[len(token)-1] == '"'
}

// splitVariable splits a variable such as x0:NP into its name x0, its label NP and its index 0. If
// bare is set, it also accepts a variable without a label, such as x0.
func splitVariable(token []byte, bare bool) (name, label []byte, index int32, ok bool) {
	if !hasPrefix(token, "x") {
		return nil, nil, 0, false
	}
	index, rest, ok := cutInt(token[1:])
	if len(rest) > 1 && rest[0] == ':' {
		return token[:len(token)-len(rest)], rest[1:], index, ok
	}
	return token, nil, index, ok && bare && len(rest) == 0
}

// isiCounters are the attributes of ISI's tools that are counts or identifiers. Their values are
// numbers, but must not be read as costs.
var isiCounters = []string{
	"id", "fraccount", "lhscount", "rootcount", "lhsfraccount", "rootfraccount", "min-top-k",
	"size", "line", "lineNumber", "start", "end", "nRHS", "nlRHS",
}

func decodeISI(d *decoder) {
	d.readXRS()
	for rest := d.parsed.Scores; len(rest) > 0 && rest[0] != '%'; {
		n := isiItem(rest)
		name, value, _ := strings.Cut(d.cut(rest[:n]), "=")
		if number, _ := cutPower(value); isNumber([]byte(number)) && !slices.Contains(isiCounters, name) {
			d.addNamed(name, value)
		} else {
			d.unread |= lostAttributes
		}
		rest = scan.TrimLeft(rest[n:])
	}
	if len(d.features) == 0 && strings.HasPrefix(d.line, "X: ") {
		d.unread |= lostScores
	}
}

func decodeGalley(d *decoder) {
	d.readXRS()
	d.readScores()
}

func (d *decoder) readXRS() {
	d.Target, _ = d.appendTree(d.Target, d.parsed.Target, xrsSymbolLen, d.appendXRSNode)
	for rest := d.parsed.Source; len(rest) > 0; {
		n := xrsSymbolLen(rest)
		s := d.xrsLeaf(rest[:n])
		if s.Kind == scfg.Nonterminal {
			// Use the label from the tree side.
			s.Text = ""
		}
		d.Source, rest = append(d.Source, s), scan.TrimLeft(rest[n:])
	}
}

func (d *decoder) appendXRSNode(s scfg.Side, symbol []byte, leaf bool) scfg.Side {
	if leaf {
		return append(s, d.xrsLeaf(symbol))
	}
	return append(s, d.symbol(scfg.Open, symbol))
}

// xrsLeaf reads a quoted word or a variable, whose label may be empty.
func (d *decoder) xrsLeaf(token []byte) scfg.Symbol {
	if isQuoted(token) {
		return d.symbol(scfg.Word, inside(token))
	}
	_, label, _ := bytes.Cut(token, []byte(":"))
	return d.symbol(scfg.Nonterminal, label)
}

func writeISI(w *writer) {
	w.needSource()
	tree := w.rule.Target
	for i := 1; i+1 < len(tree); i++ {
		if tree[i].Kind == scfg.Word && (tree[i-1].Kind != scfg.Open || tree[i+1].Kind != scfg.Close) {
			w.refuseWord(tree[i].Text, "in a tree, a word must be the only child of its node")
		}
	}
	w.xrsSides()
	w.text(" ###")
	for i := range w.scores {
		// A power of e is always read as a probability, whereas a plain number depends on the
		// scale.
		w.texts(" ", w.scores[i].name, "=e^")
		w.score(&w.scores[i], logScale)
	}
	w.countFeature()
}

func writeGalley(w *writer) {
	w.xrsSides()
	w.nextField()
	if w.columns == 0 {
		w.neutralColumns(len(w.format.order))
	} else {
		w.columnField()
	}
}

// xrsSides writes the target tree and the source string. Variables are numbered
// along the tree.
func (w *writer) xrsSides() {
	w.side(w.rule.Target, notation{
		word: (*writer).xrsWord,
		nonterminal: func(w *writer, p *pair) {
			w.variable(p.targetOrder)
			w.text(":")
			w.label(p.label)
		},
		open: func(w *writer, label string, _ bool) {
			w.label(label)
			w.text("(")
		},
		close: ")",
	})
	w.text(" -> ")
	w.side(w.rule.Source, notation{word: (*writer).xrsWord, nonterminal: func(w *writer, p *pair) {
		w.variable(p.targetOrder)
	}})
}

func (w *writer) xrsWord(word string) {
	if strings.Contains(word, `")`) {
		w.refuseWord(word, "a quotation mark before a closing bracket would end it, and the format has no escapes")
	}
	w.quotedWord(word)
}

func (w *writer) quotedWord(word string) { w.texts(`"`, word, `"`) }

// variable writes x0 for the first nonterminal, x1 for the second, and so on.
func (w *writer) variable(order int) {
	w.text("x")
	w.number(order - 1)
}
