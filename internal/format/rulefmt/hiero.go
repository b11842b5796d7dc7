package rulefmt

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// The formats of Hiero and of Joshua and cdec, the two decoders whose notation is closest to it:
//
//	[VP] ||| [PP,1] mo [VP,2] ||| [VP,2] too [PP,1] ||| 1.2 0.3 ||| 1-1
//	[VP] ||| [PP] mo [VP] ||| [2] too [1] ||| Lex=1.2
//
// hiero is used for a table whose decoder is unknown, so it accepts every unambiguous spelling.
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

func parseHiero(p *Parser) {
	p.readHiero(labelOptional, featuresForm, eitherForm, fragmentForm)
	p.linkIndices()
}

func parseJoshua(p *Parser) {
	p.readHiero(labelRequired, featuresForm, linksForm, fragmentForm)
	p.checkOrder(1)
	p.link(indexMismatches)
}

func parseCdec(p *Parser) {
	p.readHiero(labelOptional, featuresForm, linksForm, fragmentForm)
	p.checkOrder(1)
	p.link(indexMismatches)
	for i, position := range p.rule.Perm {
		if source, target := &p.left[position-1], &p.right[i]; !bytes.Equal(source.label, target.label) && !isShort(*target) {
			p.flawf("%q is linked to %q, and cdec needs the same label on both sides", scan.Clip(target.token), scan.Clip(source.token))
		}
	}
}

// isShort reports whether a nonterminal is in cdec's short form: only a label, as in [X], or only
// an index, as in [1].
func isShort(nt nonterminal) bool { return len(nt.label) == len(inside(nt.token)) }

func joshuaSign(p *Parser) bool { return string(p.rule.LHS) == "GOAL" }

func cdecSign(p *Parser) bool {
	return slices.ContainsFunc(p.left, isShort) || slices.ContainsFunc(p.right, isShort)
}

// readHiero reads the fields and lists the nonterminals. bareIndex allows target nonterminals such
// as [1]. forms gives the syntax of the fields after the target.
func (p *Parser) readHiero(bareIndex bool, forms ...*form) {
	r := &p.rule
	lhs := p.line[:tokenLen(p.line)]
	rest := scan.TrimLeft(p.line[len(lhs):])
	if p.more = spacedBars.at(rest, 0); !isLHS(lhs) || len(rest) > 0 && !p.more {
		first, _, _ := spacedBars.cut(p.line)
		p.failf("the first field should be a label like [X], not %q", scan.Clip(first))
		return
	}
	r.LHS, p.rest = inside(lhs), rest[min(len("|||"), len(rest)):]
	p.needField("source")
	switch p.readBracketedSides(); {
	case p.more && p.sidesOnly:
	case p.more:
		r.Scores = p.readFields(forms...)
	case len(r.Target) == 0 || isCutInBars(r.Target):
		p.failf("the line is cut short in its target field")
	case bytes.Count(p.line, []byte("|||")) > 2:
		p.flawf(`the line has no field of scores; a "|||" separates fields only if it has a space on both sides`)
	}
	p.needEitherSide()
	p.fillIndices(bareIndex)
}

func isCutInBars(text []byte) bool {
	_, last := cutLastToken(text)
	return string(last) == "||"
}

func decodeHiero(d *decoder) {
	if d.readBracketedSides(); !d.skipsScores {
		d.readScores()
	}
}

func decodeCdec(d *decoder) {
	if decodeHiero(d); d.indented {
		d.unread |= lostIndent
	}
}

func decodeJoshua(d *decoder) {
	if decodeHiero(d); !strings.Contains(d.line, "-lsb-") && !strings.Contains(d.line, "-pipe-") {
		return
	}
	for _, side := range [...]scfg.Side{d.Source, d.Target} {
		for i, s := range side {
			if word, ok := joshuaUnescaped(s.Text); ok && s.Kind == scfg.Word {
				side[i].Text = word
			}
		}
	}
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

// hieroSides writes the first three fields: the left-hand side, the source and the target.
func (w *writer) hieroSides(word func(*writer, string), nonterminal func(*writer, *pair)) {
	w.needEitherSide()
	n := notation{word: word, nonterminal: nonterminal}
	w.bracketedLabel(w.rule.LHS)
	w.nextField()
	w.side(w.rule.Source, n)
	w.nextField()
	w.side(w.rule.Target, n)
}

// hieroScores writes the fields after the sides. If they are all empty it omits them, unless the
// parser would then reject the line as truncated or as having a "|||" without spaces. In that case
// it writes one empty field.
func (w *writer) hieroScores(fields ...func(*writer)) {
	end := len(w.line)
	if w.part == virtualPart && len(w.links) > 0 {
		fields = fields[:2]
	} else if w.part == virtualPart {
		fields = fields[:1]
	}
	w.optionalFields(fields...)
	if len(w.line) == end && (w.targetLeaves == 0 || bytes.HasSuffix(w.line, []byte(" ||")) || bytes.Count(w.line[w.start:], []byte("|||")) > 2) {
		w.nextField()
	}
}

func (w *writer) hieroFeatures() { w.scoreField(nameOthers) }

// cdecFeatures writes cdec's scores. If the rule has named features as well as columns, it names
// the columns too, so that the result does not depend on how cdec numbers a mixture of both.
func (w *writer) cdecFeatures() {
	w.scoreField(w.columns < len(w.scores) || w.copies && w.columns < len(w.entry.features))
}

var (
	joshuaEscapes   = escapes{'[': "-lsb-", ']': "-rsb-", '|': "-pipe-"}
	joshuaUnescaper = strings.NewReplacer("-lsb-", "[", "-rsb-", "]", "-pipe-", "|")
)

// isHieroSyntax reports whether a word, if written unescaped, would be read as a separator or a
// nonterminal.
func isHieroSyntax(word string) bool { return word == "|||" || isBracketed([]byte(word)) }

// joshuaUnescaped undoes Joshua's escapes in a token, but only if the resulting word could not have
// been written without them. Joshua has no way to escape an escape, and -lsb- is a common word in
// tables of every format. In any other token the escapes must therefore be left as they are.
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
		if joshuaUnescaper.Replace(string(joshuaEscapes.append(nil, word))) != word {
			w.refuseWord(word, "it needs escaping, but already contains an escape such as -lsb-")
		}
	}
	w.line = joshuaEscapes.append(w.line, word)
}
