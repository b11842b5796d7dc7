package rulefmt

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Tiburon's transducers, tree to string and tree to tree. The first line that
// is no comment names the start state.
//
//	s
//	s.PP(IN(with) x0:NP) -> np.x0 to # 0.3 @ 7
//	s.PP(IN(with) x0:) -> PP(np.x0 P(to))      % weight and tie are optional
var tiburon = &Format{
	Name: "tiburon", Scale: "probability", parse: parseTiburon, decode: decodeTiburon,
	write: writeTiburon, tool: tiburonTool,
	keeps: []Shape{SourceTree}, header: tiburonState + "\n",
}

func parseTiburon(p *Parser, line []byte) error {
	if line[0] == '%' {
		return errNoRecord
	}
	atStart := p.atStart
	p.atStart = false

	r := &p.rule
	n := tiburonAtomLen(line, ':')
	if rest := scan.TrimLeft(line[n:]); atStart && (len(rest) == 0 || rest[0] == '%') {
		return errNoRecord
	}
	if n == 0 || !hasPrefix(line[n:], ".") {
		return expected(`a state and "."`, line)
	}
	r.LHS, line = unquote(line[:n]), line[n+1:]

	rest, err := p.left.listTiburonLeft(line)
	if err != nil {
		return err
	}
	r.Source = before(line, rest)
	if !hasPrefix(rest, "->") {
		return expected(`"->" after the tree`, rest)
	}
	line = rest[len("->"):]
	if rest, err = p.right.listTiburonRight(line); err != nil {
		return err
	}
	r.Target = before(line, rest)

	rest, _, _ = bytes.Cut(rest, []byte("%"))
	weight, tie, _ := bytes.Cut(rest, []byte("@"))
	r.Scores = scan.Trim(bytes.TrimPrefix(weight, []byte("#")))
	return cmp.Or(weightForm.check(r.Scores, nil), tieForm.check(scan.Trim(tie), nil), p.link(transducerWording))
}

var (
	weightForm = &form{"weight", "one number", func(s []byte) int {
		if !isNumber(bytes.TrimPrefix(bytes.TrimPrefix(s, []byte("e^")), []byte("10^"))) {
			return 0
		}
		return len(s)
	}}
	tieForm = &form{"tie", "a number", numberItem}
)

// listTiburonLeft reads a tree whose variables are name: or name:label.
func (s *side) listTiburonLeft(text []byte) (rest []byte, err error) {
	_, rest, err = walkTree(text, tiburonLeftLen, func(symbol []byte, _ int, leaf bool) error {
		if n := tiburonAtomLen(symbol, ':'); n < len(symbol) {
			return s.addTiburon(symbol[:n], leaf)
		}
		return nil
	})
	return rest, err
}

// listTiburonRight reads trees, or symbols, whose variables are state.name, up
// to the weight, the tie or a comment.
func (s *side) listTiburonRight(text []byte) (rest []byte, err error) {
	for {
		_, text, err = walkTree(text, tiburonRightLen, func(symbol []byte, _ int, leaf bool) error {
			if n := tiburonAtomLen(symbol, '.'); n < len(symbol) {
				return s.addTiburon(symbol[n+1:], leaf)
			}
			return nil
		})
		if err != nil || len(text) == 0 || text[0] == '#' || text[0] == '@' || text[0] == '%' {
			return text, err
		}
	}
}

func tiburonLeftLen(text []byte) int {
	n := tiburonAtomLen(text, ':')
	if n > 0 && hasPrefix(text[n:], ":") {
		n += 1 + tiburonAtomLen(text[n+1:], ':')
	}
	return n
}

func tiburonRightLen(text []byte) int {
	n := tiburonAtomLen(text, '.')
	if n > 0 && hasPrefix(text[n:], ".") {
		if name := tiburonAtomLen(text[n+1:], '.'); name > 0 {
			return n + 1 + name
		}
		return 0
	}
	return n
}

func (s *side) addTiburon(name []byte, leaf bool) error {
	if !leaf {
		return flawf("variable %q has children", scan.Clip(name))
	}
	s.add(unquote(name), byName)
	return nil
}

// tiburonAtomLen measures the quoted or bare name that s starts with. A bare
// one also ends at joiner, which on this side of a rule makes a variable.
func tiburonAtomLen(s []byte, joiner byte) int {
	if hasPrefix(s, `"""`) {
		return 3
	}
	if hasPrefix(s, `"`) {
		if n := bytes.IndexByte(s[1:], '"'); n > 0 {
			return n + 2
		}
		return 0
	}
	for i, c := range s {
		switch c {
		case ' ', '\t', '(', ')', '.', '"', '#', '@', '%', joiner:
			return i
		case '-':
			if hasPrefix(s[i:], "->") {
				return i
			}
		}
	}
	return len(s)
}

func unquote(atom []byte) []byte {
	if isQuoted(atom) {
		return inside(atom)
	}
	return atom
}

const (
	// tiburonState is the only state written. One is enough, since the labels of
	// the variables already say which rules may follow.
	tiburonState = "q"

	tiburonEmpty = "*e*"
)

// decodeTiburon takes the states for labels, with their [Constraints], since they say
// which rule may follow which. So each tree gets the rule's label as a new root.
func decodeTiburon(d *decoder) {
	r := d.parsed
	d.LHS = call{r.LHS, d.under}.label(d)
	d.Source, _ = appendTree(d.Source, r.Source, tiburonLeftLen, d.appendTiburonLeft)
	d.Source = under(d.LHS, d.Source)
	for rest := r.Target; len(rest) > 0; {
		d.Target, rest = appendTree(d.Target, rest, tiburonRightLen, d.appendTiburonRight)
	}
	var root []byte
	if d.calls, root = appendCalls(d.calls[:0], r); root == nil && len(d.calls) > 0 {
		d.calls[0].root = d.under // The tree is handed on whole.
	}
	for i, calls := 0, d.calls; len(calls) > 0; i++ {
		if d.Target[i].Kind == scfg.Nonterminal {
			d.Target[i].Text, calls = calls[0].label(d), calls[1:]
		}
	}
	if slices.ContainsFunc(d.Target, func(s scfg.Symbol) bool { return s.Kind == scfg.Open }) {
		d.Target = under(d.LHS, d.Target)
	}
	d.readScores(r.Scores)
	if tail, _, _ := bytes.Cut(d.after(r.Target), []byte("%")); bytes.IndexByte(tail, '@') >= 0 {
		d.unread |= lostAttributes // the tie
	}
}

// appendTiburonLeft keeps the label that a variable must match as a node above it.
// The node's label starts with the colon, which tells x0:NP from NP(x0:).
func (d *decoder) appendTiburonLeft(s scfg.Side, symbol []byte, leaf bool) scfg.Side {
	n := tiburonAtomLen(symbol, ':')
	switch variable := (scfg.Symbol{Kind: scfg.Nonterminal}); n {
	case len(symbol):
		return append(s, d.tiburonSymbol(symbol, leaf))
	case len(symbol) - 1:
		return append(s, variable)
	default:
		label := d.keep([]byte(":"), unquote(symbol[n+1:]))
		return append(s, scfg.Symbol{Kind: scfg.Open, Text: label}, variable, scfg.Symbol{Kind: scfg.Close})
	}
}

func (d *decoder) appendTiburonRight(s scfg.Side, symbol []byte, leaf bool) scfg.Side {
	if tiburonAtomLen(symbol, '.') < len(symbol) {
		return append(s, scfg.Symbol{Kind: scfg.Nonterminal})
	}
	if leaf && string(symbol) == tiburonEmpty {
		return s
	}
	return append(s, d.tiburonSymbol(symbol, leaf))
}

func (d *decoder) tiburonSymbol(atom []byte, leaf bool) scfg.Symbol {
	if leaf {
		return d.symbol(scfg.Word, unquote(atom))
	}
	return d.symbol(scfg.Open, unquote(atom))
}

func writeTiburon(w *writer) {
	w.text(tiburonState + ".")
	w.side(w.rule.Source, notation{
		word: (*writer).tiburonWord,
		nonterminal: func(w *writer, p *pair) {
			w.variable(p.sourceOrder)
			w.text(":")
			w.tiburonLabel(p.label)
		},
		open: func(w *writer, label string, _ bool) {
			w.tiburonLabel(label)
			w.text("(")
		},
		close: ")",
	})
	w.text(" -> ")
	start := len(w.line)
	if w.targetLeaves == 0 {
		w.text(tiburonEmpty)
	}
	w.side(w.rule.Target, notation{word: (*writer).tiburonWord, nonterminal: func(w *writer, p *pair) {
		w.text(tiburonState + ".")
		w.variable(p.sourceOrder)
	}})
	// Tiburon takes the last # or @ of a line for a weight or a tie, even in quotes.
	if w.columns > 0 || bytes.ContainsAny(w.line[start:], "#@") {
		w.text(" # ")
		w.columnField()
	}
}

func (w *writer) tiburonWord(word string) {
	if word != `"` && strings.Contains(word, `"`) {
		w.refuseWord(word, "a quotation mark can only be a word of its own")
	}
	start := len(w.line)
	w.text(word)
	w.quoteTiburon(start)
}

func (w *writer) tiburonLabel(label string) {
	start := len(w.line)
	w.label(label)
	w.quoteTiburon(start)
}

// quoteTiburon quotes the symbol written from start on, if it would not be read
// as itself when bare, or would make the line look like one with fields.
func (w *writer) quoteTiburon(start int) {
	atom := w.line[start:]
	if tiburonAtomLen(atom, ':') < len(atom) || string(atom) == tiburonEmpty || hasPrefix(atom, "|||") {
		w.line = append(slices.Insert(w.line, start, '"'), '"')
	}
}
