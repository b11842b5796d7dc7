package rulefmt

import (
	"bytes"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// tiburon is the format of Tiburon's tree-to-string and tree-to-tree transducers. The first line
// that is not a comment names the start state.
//
//	s
//	s.PP(IN(with) x0:NP) -> np.x0 to # 0.3 @ 7
//	s.PP(IN(with) x0:) -> PP(np.x0 P(to))      % weight and tie are optional
var tiburon = &Format{
	Name: "tiburon", Scale: "probability", parse: parseTiburon, decode: decodeTiburon,
	write: writeTiburon, tool: tiburonTool, own: lostAttributes,
	keeps: []Shape{SourceTree}, header: tiburonState + "\n",
}

func parseTiburon(p *Parser) {
	r, line := &p.rule, p.line
	n := tiburonAtomLen(line, ':')
	if rest := scan.TrimLeft(line[n:]); line[0] == '%' || p.atStart && (len(rest) == 0 || rest[0] == '%') {
		p.fail(errNoRecord)
	}
	p.atStart = p.atStart && line[0] == '%'
	if n == 0 || !hasPrefix(line[n:], ".") {
		p.expected(`a state and "."`, line)
		return
	}
	r.LHS, line = unquote(line[:n]), line[n+1:]
	_, rest := p.walkTree(line, tiburonLeftLen, p.visitTiburonLeft)
	r.Source, line = before(line, rest), p.afterArrow(rest)
	// The right side is a sequence of trees or symbols. It ends at the weight (#), the tie (@) or a
	// comment (%).
	_, rest = p.walkTree(line, tiburonRightLen, p.visitTiburonRight)
	for len(rest) > 0 && !isOneOf(rest[0], "#@%") {
		_, rest = p.walkTree(rest, tiburonRightLen, p.visitTiburonRight)
	}
	r.Target = before(line, rest)

	rest, _, _ = bytes.Cut(rest, []byte("%"))
	weight, tie, _ := bytes.Cut(rest, []byte("@"))
	r.Scores, p.fields[ownSlot] = scan.Trim(bytes.TrimPrefix(weight, []byte("#"))), rest[len(weight):]
	p.check(weightForm, r.Scores, nil)
	p.check(tieForm, scan.Trim(tie), nil)
	p.link(transducerMismatches)
}

var (
	weightForm = &form{scoresSlot, "weight", "one number", func(s []byte) int {
		if !isNumber(bytes.TrimPrefix(bytes.TrimPrefix(s, []byte("e^")), []byte("10^"))) {
			return 0
		}
		return len(s)
	}}
	tieForm = &form{ownSlot, "tie", "a number", numberItem}
)

// visitTiburonLeft lists the variables of the left side, which are written name: or name:label.
func (p *Parser) visitTiburonLeft(symbol []byte, _ int, leaf bool) {
	if n := tiburonAtomLen(symbol, ':'); n < len(symbol) {
		p.addTiburon(&p.left, symbol[:n], symbol[n+1:], leaf)
	}
}

// visitTiburonRight lists the variables of the right side, which are written state.name.
func (p *Parser) visitTiburonRight(symbol []byte, _ int, leaf bool) {
	if n := tiburonAtomLen(symbol, '.'); n < len(symbol) {
		p.addTiburon(&p.right, symbol[n+1:], symbol[:n], leaf)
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

func (p *Parser) addTiburon(s *side, name, label []byte, leaf bool) {
	if !leaf {
		p.flawf("variable %q has children", scan.Clip(name))
	}
	s.add(unquote(name), unquote(label), byName)
}

// tiburonAtomLen returns the length of the quoted or unquoted name that s starts with. An unquoted
// name also ends at joiner, the byte that marks a variable on this side of the rule: ':' on the
// left and '.' on the right.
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
	// tiburonState is the only state in written transducers. One state is enough, because the
	// labels on the variables already determine which rules can expand them.
	tiburonState = "q"

	tiburonEmpty = "*e*"
)

// decodeTiburon decodes a transducer rule. The states and their [Constraints] become the labels of
// the nonterminals, because they determine which rules can expand a variable. Each tree therefore
// gets a new root, labelled with the rule's left-hand side.
func decodeTiburon(d *decoder) {
	r := d.parsed
	d.LHS = call{r.LHS, d.under}.label(d)
	d.Source, _ = d.appendTree(d.Source, r.Source, tiburonLeftLen, d.appendTiburonLeft)
	d.Source = under(d.LHS, d.Source)
	for rest := r.Target; len(rest) > 0; {
		d.Target, rest = d.appendTree(d.Target, rest, tiburonRightLen, d.appendTiburonRight)
	}
	for i, k := 0, 0; k < len(r.Perm); i++ {
		if d.Target[i].Kind == scfg.Nonterminal {
			c := d.parser.call(k)
			if k == 0 && len(tiburonRoot(r)) == 0 {
				c.root = d.under // The rule passes its whole input tree to this variable.
			}
			d.Target[i].Text = c.label(d)
			k++
		}
	}
	if slices.ContainsFunc(d.Target, func(s scfg.Symbol) bool { return s.Kind == scfg.Open }) {
		d.Target = under(d.LHS, d.Target)
	}
	d.readScores()
}

// appendTiburonLeft appends one symbol of the left side. A variable's constraint is kept as a node
// above the variable. That node's label starts with a colon, to distinguish x0:NP from NP(x0:).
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
	w.startField(" -> ")
	w.side(w.rule.Target, notation{empty: tiburonEmpty, word: (*writer).tiburonWord, nonterminal: func(w *writer, p *pair) {
		w.text(tiburonState + ".")
		w.variable(p.sourceOrder)
	}})
	// Tiburon reads the last # or @ on a line as the start of a weight or a tie, even inside
	// quotes. So a target that contains one must be followed by a real weight.
	if w.columns > 0 || bytes.ContainsAny(w.line[w.field:], "#@") {
		w.startField(" # ")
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

// quoteTiburon puts quotation marks around the symbol at w.line[start:] if it needs them: if it
// would be misread without them, or would look like the "|||" of another format.
func (w *writer) quoteTiburon(start int) {
	atom := w.line[start:]
	if tiburonAtomLen(atom, ':') < len(atom) || string(atom) == tiburonEmpty || hasPrefix(atom, "|||") {
		w.line = append(slices.Insert(w.line, start, '"'), '"')
	}
}
