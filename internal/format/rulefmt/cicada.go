package rulefmt

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// cicada is the format of the Cicada toolkit. A rule may have a left-hand side, omit it, or be a
// pair of trees:
//
//	[x] ||| [x,1] mo [x,2] ||| [x,2] too [x,1] ||| -1.2 ||| corpus="web"
//	[x,1] mo [x,2] ||| [x,2] too [x,1] ||| -1.2
//	[x]([x,1] mo) ||| [ADVP]([RB](also) [NP,1]) ||| -1.2
var cicada = &Format{
	Name: "cicada", Scale: "log", parse: parseCicada, decode: decodeCicada, sign: cicadaSign,
	rewritable: true, own: lostAttributes,
	write: writeCicada, tool: cicadaTool,
	keeps: []Shape{Strings, SourceTree, TargetTree},
}

func parseCicada(p *Parser) {
	switch first, _, _ := spacedBars.cut(p.line); {
	case isCicadaTree(first):
		p.readCicadaTrees()
	case isLHSField(first):
		p.readHiero(labelRequired, featuresForm, attributesForm)
	default:
		p.readCicadaPair()
	}
	p.linkIndices()
}

// cicadaSign reports whether a hiero line looks like Cicada's. Either its left-hand side is
// Cicada's default label, or its fifth field contains a count or a quoted attribute where the other
// dialects have an alignment.
func cicadaSign(p *Parser) bool {
	fifth := p.fields[linksSlot]
	return string(p.rule.LHS) == cicadaNeutral ||
		hasPrefix(fifth, `"`) || hasPrefix(fifth, cicadaCount) || bytes.Contains(fifth, []byte(`="`))
}

func hasBinarizedLabel(p *Parser) bool {
	return isBinarizedLabel(p.rule.LHS) || slices.ContainsFunc(p.left, func(nt nonterminal) bool { return isBinarizedLabel(nt.label) })
}

// isBinarizedLabel reports whether a label looks like the output of Cicada's binarizer, as NP^ and
// NP^~NN do. NP^S does not count, because every toolkit uses that for parent annotation.
func isBinarizedLabel(label []byte) bool {
	name, rest, marked := bytes.Cut(label, []byte("^"))
	return marked && len(name) > 0 && (len(rest) == 0 || rest[0] == '~' || rest[0] == '_' || rest[0] == '@')
}

// readCicadaPair reads a rule that omits its left-hand side.
func (p *Parser) readCicadaPair() {
	p.readBracketedSides()
	p.needField("feature")
	p.rule.Scores = p.readFields(featuresForm, attributesForm)
	// If the rule has no nonterminals, only its features distinguish it from any other line of
	// three fields.
	if len(p.right) == 0 {
		if len(p.rule.Scores) == 0 {
			p.expected("a label in the first field or features in the third", nil)
		}
		p.disown()
		p.checkPlainWords()
	}
	p.fillIndices(labelRequired)
}

// isCicadaTree reports whether a field starts with "[label](".
func isCicadaTree(field []byte) bool {
	if !hasPrefix(field, "[") {
		return false
	}
	n := cicadaSymbolLen(field)
	return isBracketed(field[:n]) && hasPrefix(field[n:], "(")
}

func (p *Parser) readCicadaTrees() {
	r := &p.rule
	r.Source = p.field()
	p.needField("target")
	r.Target = p.field()
	p.listCicadaTree(&p.left, r.Source)
	r.LHS = p.listCicadaTree(&p.right, r.Target)
	r.Scores = p.readFields(featuresForm, attributesForm)
	p.fillIndices(labelRequired)
}

// listCicadaTree adds the bracketed leaves of a tree to s, and returns the label of the root.
func (p *Parser) listCicadaTree(s *side, field []byte) (label []byte) {
	root := p.walkWholeTree(field, cicadaSymbolLen, func(symbol []byte, _ int, leaf bool) {
		if !leaf && !isLHS(symbol) {
			p.flawf("%q has children, so it should be a label like [X], without an index", scan.Clip(symbol))
		}
		if leaf && isBracketed(symbol) {
			label, index := splitIndexed(symbol)
			s.add(symbol, label, index)
		}
	})
	if !isBracketed(root) {
		p.expected("a tree", root)
		return nil
	}
	label, _ = splitIndexed(root)
	return label
}

// cicadaSymbolLen returns the length of the symbol that s starts with. A symbol ends at a space or
// at an unescaped round bracket.
func cicadaSymbolLen(s []byte) int {
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case ' ', '\t', '(', ')':
			return i
		case '\\':
			if i+1 < len(s) && !scan.IsSpace(s[i+1]) {
				i++
			}
		}
	}
	return len(s)
}

// cicadaNeutral is Cicada's default label.
const cicadaNeutral = "x"

func cicadaSpread(label string) (source, target string) { return cicadaNeutral, label }

func decodeCicada(d *decoder) {
	if isCicadaTree(d.parser.line) {
		d.readCicadaTrees()
	} else if decodeHiero(d); d.parsed.LHS == nil {
		d.LHS = cicadaNeutral
	}
	for rest := d.parser.fields[ownSlot]; len(rest) > 0; {
		n := attributeItem(rest)
		if hasPrefix(rest, cicadaCount) {
			d.count, _ = strconv.ParseFloat(d.cut(rest[len(cicadaCount):n]), 64)
		}
		rest = scan.TrimLeft(rest[n:])
	}
}

func (d *decoder) readCicadaTrees() {
	d.Source, _ = d.appendTree(d.Source, d.parsed.Source, cicadaSymbolLen, d.appendCicadaNode)
	d.Target, _ = d.appendTree(d.Target, d.parsed.Target, cicadaSymbolLen, d.appendCicadaNode)
	if !d.Target.IsTree() {
		d.Target = under(d.Target[0].Text, d.Target)
	}
	d.spread, d.LHS, d.targetLHS = cicadaSpread, d.Source[0].Text, d.Target[0].Text
	unwrap := func(s scfg.Side) scfg.Side { return slices.Delete(s[:len(s)-1], 0, 1) }
	if isCicadaString(d.Source) {
		d.Source = unwrap(d.Source)
	} else if isCicadaString(d.Target) {
		d.Target, d.spread = unwrap(d.Target), nil
	}
	d.readScores()
}

// isCicadaString reports whether a tree is really a string: it has only one level, and all its
// labels are the default label.
func isCicadaString(tree scfg.Side) bool {
	return tree[0].Text == cicadaNeutral && !slices.ContainsFunc(tree[1:], func(s scfg.Symbol) bool {
		return s.Kind == scfg.Open || s.Kind == scfg.Nonterminal && s.Text != cicadaNeutral
	})
}

// cicadaEscapes are the escapes for words in a tree rule.
var cicadaEscapes = escapes{'\\': `\\`, '(': `\(`, ')': `\)`}

func (d *decoder) appendCicadaNode(s scfg.Side, symbol []byte, leaf bool) scfg.Side {
	if !leaf {
		return append(s, d.symbol(scfg.Open, inside(symbol)))
	}
	if isBracketed(symbol) {
		return append(s, d.bracketedSymbol(symbol))
	}
	d.spare = d.spare[:0]
	for i := 0; i < len(symbol); i++ {
		if symbol[i] == '\\' && i+1 < len(symbol) && cicadaEscapes[symbol[i+1]] != "" {
			i++
		}
		d.spare = append(d.spare, symbol[i])
	}
	return append(s, scfg.Symbol{Kind: scfg.Word, Text: d.keep(d.spare)})
}

func writeCicada(w *writer) {
	r := w.rule
	w.links = w.links[:0] // The format has no field for them.
	sourceTree := r.Source.IsTree()
	if sourceTree && w.part != madePart && w.passesForString() {
		sourceTree = false
		w.lost |= LostTree
	}
	if sourceTree || r.Target.IsTree() {
		w.cicadaTree(r.Source, 0)
		w.nextField()
		w.cicadaTree(r.Target, 1)
	} else {
		// Cicada's loader assumes that the target of a string rule is numbered 1, 2, 3, so the
		// permutation has to be expressed by the source's indices.
		w.hieroSides((*writer).unbracketedWord, func(w *writer, p *pair) { w.indexed(p.label, p.targetOrder) })
	}
	w.hieroScores((*writer).hieroFeatures, (*writer).cicadaAttributes)
}

// cicadaAttributes writes the attributes of an entry that was read from Cicada. For an entry from
// another format it writes the rule's count, unless the count remains among the features.
func (w *writer) cicadaAttributes() {
	e := w.entry
	if w.ownField(); e.format != w.format && e.count > 0 && (e.tally.scored() || e.counts != "") {
		w.text(cicadaCount)
		w.line = strconv.AppendFloat(w.line, e.count, 'f', -1, 64)
	}
	if e.tally.scored() {
		w.kept |= lostCounts
	}
}

const cicadaCount = "count="

// passesForString reports whether the source tree, once written, would be read back as a string.
func (w *writer) passesForString() bool {
	for i, s := range w.rule.Source {
		labelled := s.Kind == scfg.Open || s.Kind == scfg.Nonterminal
		if s.Kind == scfg.Open && i > 0 || labelled && w.cicadaLabel(s.Text, 0) != cicadaNeutral {
			return false
		}
	}
	return true
}

// cicadaLabel returns the label to write on the source (side 0) or target (side 1) of a tree rule.
func (w *writer) cicadaLabel(label string, side int) string {
	source, target := label, cicadaNeutral
	if w.rule.Target.IsTree() {
		source, target = spread(cicadaSpread).split(label)
	}
	return [...]string{source, target}[side]
}

// cicadaTree writes the source (side 0) or the target (side 1) of a tree rule. A side that is a
// string is written as a tree with one level.
func (w *writer) cicadaTree(s scfg.Side, side int) {
	n := cicadaNotations[side]
	if s.IsTree() {
		w.side(s, n)
		return
	}
	if len(s) == 0 {
		w.refuse("a tree rule with an empty side")
	}
	n.open(w, w.rule.LHS, true)
	w.side(s, n)
	w.text(n.close)
}

var cicadaNotations = [...]notation{cicadaNotation(0), cicadaNotation(1)}

func cicadaNotation(side int) notation {
	return notation{
		word:        (*writer).cicadaTreeWord,
		nonterminal: func(w *writer, p *pair) { w.indexed(w.cicadaLabel(p.label, side), p.sourceOrder) },
		open: func(w *writer, label string, root bool) {
			if root {
				label = w.cicadaLabel(label, side)
			}
			w.bracketedLabel(label)
			w.text("(")
		},
		close: ")",
	}
}

func (w *writer) cicadaTreeWord(word string) {
	if isHieroSyntax(word) {
		w.unbracketedWord(word) // This reports the error.
	}
	w.line = cicadaEscapes.append(w.line, word)
}
