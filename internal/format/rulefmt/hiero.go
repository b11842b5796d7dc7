package rulefmt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Hiero's notation and the two decoders that stay closest to it:
//
//	[VP] ||| [PP,1] mo [VP,2] ||| [VP,2] too [PP,1] ||| 1.2 0.3 ||| 1-1
//	[VP] ||| [PP] mo [VP] ||| [2] too [1] ||| Lex=1.2
//
// hiero stands for a table whose decoder is not known, so it takes whatever has
// only one meaning.
var (
	hiero = &Format{
		Name: "hiero", Scale: "cost", parse: parseHiero, decode: decodeHiero, general: true,
		rewritable: true, negatesColumns: true, own: lostFragment,
		write: writeHiero, tool: hieroTool,
		keeps: []Shape{Strings}, flattens: []Shape{SourceTree, TargetTree},
	}
	joshua = &Format{
		Name: "joshua", Scale: "cost", parse: parseJoshua, decode: decodeJoshua, sign: joshuaSign,
		rewritable: true, negatesColumns: true, own: lostFragment,
		write: writeJoshua, tool: joshuaTool,
		keeps: []Shape{Strings}, flattens: []Shape{SourceTree, TargetTree},
	}
	cdec = &Format{
		Name: "cdec", Scale: "cost", parse: parseCdec, decode: decodeCdec, sign: cdecSign,
		rewritable: true, negatesColumns: true, own: lostFragment,
		write: writeCdec, tool: cdecTool,
		keeps: []Shape{Strings}, flattens: []Shape{SourceTree, TargetTree},
	}
)

func parseHiero(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelOptional, featuresForm, eitherForm, fragmentForm); err != nil {
		return err
	}
	return p.linkIndices()
}

func parseJoshua(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelRequired, featuresForm, linksForm, fragmentForm); err != nil {
		return err
	}
	if err := p.left.checkOrder(1, "Joshua"); err != nil {
		return err
	}
	return p.link(indexWording)
}

func parseCdec(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelOptional, featuresForm, linksForm, fragmentForm); err != nil {
		return err
	}
	if err := p.left.checkOrder(1, "cdec"); err != nil {
		return err
	}
	if err := p.link(indexWording); err != nil {
		return err
	}
	for i, position := range p.rule.Perm {
		source, target := p.left[position-1].token, p.right[i].token
		want, _ := splitIndexed(source)
		if label, index := splitIndexed(target); index != unindexed && !bytes.Equal(label, want) {
			return flawf("%q is linked to %q, and cdec needs the same label on both sides", scan.Clip(target), scan.Clip(source))
		}
	}
	return nil
}

func joshuaSign(p *Parser, _ []byte) bool { return string(p.rule.LHS) == "GOAL" }

func cdecSign(p *Parser, _ []byte) bool {
	short := func(nt nonterminal) bool {
		_, index := splitIndexed(nt.token)
		return index == unindexed
	}
	return slices.ContainsFunc(p.left, short) || slices.ContainsFunc(p.right, short)
}

var (
	errCutTarget = errors.New("the line is cut short in its target field")
	errTightBars = flaw(`the line has no scores, and a "|||" that lacks a space on one side`)
)

// readHiero reads the fields and lists the nonterminals. forms are those of the
// fields after the target.
func (p *Parser) readHiero(line []byte, bareIndex bool, forms ...*form) (err error) {
	r := &p.rule
	lhs := line[:tokenLen(line)]
	rest := scan.TrimLeft(line[len(lhs):])
	if !isLHS(lhs) || len(rest) > 0 && !spacedBars.at(rest, 0) {
		first, _, _ := spacedBars.cut(line)
		return fmt.Errorf("the first field should be a label like [X], not %q", scan.Clip(first))
	}
	if len(rest) == 0 {
		return missingField("source")
	}
	r.LHS = inside(lhs)
	var more bool
	if r.Source, rest, more = p.left.cutBracketed(rest[len("|||"):]); !more {
		return missingField("target")
	}
	r.Target, rest, more = p.right.cutBracketed(rest)
	switch {
	case more && p.sidesOnly:
	case more:
		if r.Scores, err = spacedBars.checkFields(rest, forms...); err != nil {
			return err
		}
	case len(r.Target) == 0 || string(lastToken(r.Target)) == "||":
		return errCutTarget
	case bytes.Count(line, []byte("|||")) > 2:
		return errTightBars
	}
	if len(r.Source) == 0 && len(r.Target) == 0 {
		return errBothEmpty
	}
	return p.fillIndices(bareIndex)
}

func decodeHiero(d *decoder) { d.readHiero(d.bracketedSymbol) }

func decodeCdec(d *decoder) {
	if decodeHiero(d); scan.IsSpace(d.line[0]) {
		d.unread |= lostIndent
	}
}

func decodeJoshua(d *decoder) {
	d.readHiero(func(token []byte) scfg.Symbol {
		s := d.bracketedSymbol(token)
		if word, ok := joshuaUnescaped(s.Text); ok && s.Kind == scfg.Word {
			s.Text = word
		}
		return s
	})
}

func (d *decoder) readHiero(read func(token []byte) scfg.Symbol) {
	d.readHieroRule(read)
	d.cutFields(spacedBars)
	d.readLinks(d.field(5), allLeaves)
	d.own = d.keep(d.field(6))
}

// readHieroRule reads the first four fields.
func (d *decoder) readHieroRule(read func(token []byte) scfg.Symbol) {
	d.LHS = d.keep(d.parsed.LHS)
	d.Source = appendTokens(d.Source, d.parsed.Source, read)
	d.Target = appendTokens(d.Target, d.parsed.Target, read)
	d.readScores(d.parsed.Scores)
}

func writeHiero(w *writer) {
	w.hieroSides((*writer).unbracketedWord, (*writer).indexedLabel)
	w.hieroScores((*writer).hieroFeatures, (*writer).wordLinks, (*writer).ownField)
}

func writeJoshua(w *writer) {
	w.hieroSides((*writer).joshuaWord, (*writer).indexedLabel)
	w.hieroScores((*writer).hieroFeatures, (*writer).wordLinks)
}

func writeCdec(w *writer) {
	w.hieroSides((*writer).unbracketedWord, (*writer).indexedLabel)
	w.hieroScores((*writer).cdecFeatures, (*writer).wordLinks, (*writer).ownField)
}

// hieroSides writes the first three fields.
func (w *writer) hieroSides(word func(*writer, string), nonterminal func(*writer, *pair)) {
	w.needEitherSide()
	n := notation{word: word, nonterminal: nonterminal}
	w.bracketedLabel(w.rule.LHS)
	w.nextField()
	w.side(w.rule.Source, n)
	w.nextField()
	w.side(w.rule.Target, n)
}

// hieroScores writes the fields after the sides. A rule without scores does without
// them, unless the line would then seem cut short, or to lack a space.
func (w *writer) hieroScores(fields ...func(*writer)) {
	end := len(w.line)
	if w.part == virtualPart {
		fields = fields[:1]
	}
	w.optionalFields(fields...)
	if len(w.line) == end && (w.targetLeaves == 0 || bytes.HasSuffix(w.line, []byte(" ||")) || bytes.Count(w.line[w.start:], []byte("|||")) > 2) {
		w.nextField()
	}
}

func (w *writer) hieroFeatures() { w.scoreField(nameOthers) }

// cdecFeatures names cdec's columns where they stand among other features, so
// that nothing depends on how it counts those.
func (w *writer) cdecFeatures() {
	if w.columns < len(w.scores) || w.copies && w.columns < len(w.entry.features) {
		w.scoreField(nameAll)
	} else {
		w.scoreField(nameOthers)
	}
}

var (
	joshuaEscapes   = [256]string{'[': "-lsb-", ']': "-rsb-", '|': "-pipe-"}
	joshuaUnescaper = strings.NewReplacer("-lsb-", "[", "-rsb-", "]", "-pipe-", "|")
)

// isHieroSyntax reports whether a word would be read as something else.
func isHieroSyntax(word string) bool { return word == "|||" || isBracketed([]byte(word)) }

// joshuaUnescaped undoes the escapes of a word that could not do without them.
// Joshua has no escape for its escapes, and -lsb- is a common word in tables of
// every format, so in any other word they have to stand for themselves.
func joshuaUnescaped(token string) (word string, ok bool) {
	if !strings.HasPrefix(token, "-lsb-") && !strings.HasPrefix(token, "-pipe-") || len(token) <= len("-pipe-") {
		return "", false
	}
	word = joshuaUnescaper.Replace(token)
	return word, isHieroSyntax(word) && !strings.ContainsAny(token, "[]|")
}

func (w *writer) joshuaWord(word string) {
	if w.part != madePart && !isHieroSyntax(word) {
		if other, ok := joshuaUnescaped(word); ok {
			w.refuseWord(word, fmt.Sprintf("it would be read as %q", scan.Clip(other)))
		}
		w.text(word)
		return
	}
	if w.part != madePart && strings.Contains(word, "-") {
		if joshuaUnescaper.Replace(string(appendJoshuaEscaped(nil, word))) != word {
			w.refuseWord(word, "it needs escapes, and holds one already")
		}
	}
	w.line = appendJoshuaEscaped(w.line, word)
}

func appendJoshuaEscaped(dst []byte, word string) []byte {
	for i := range len(word) {
		if escape := joshuaEscapes[word[i]]; escape != "" {
			dst = append(dst, escape...)
		} else {
			dst = append(dst, word[i])
		}
	}
	return dst
}
