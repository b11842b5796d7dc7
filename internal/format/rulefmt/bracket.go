package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// This file handles nonterminals written as [label,index], which hiero, its dialects and Cicada's
// trees use.

// unindexed is the index given to a bracketed token that has no written index.
const unindexed = -2

// splitIndexed splits [label,index] into its label and index. It scans from the end, because a
// label may contain commas. For any other bracketed token, it returns all the text in the brackets
// and unindexed.
func splitIndexed(token []byte) (label []byte, index int32) {
	text := inside(token)
	i := len(text)
	if i > 2 && text[i-2] == ',' && scan.IsDigit(text[i-1]) {
		return text[:i-2], int32(text[i-1] - '0') // fast path for a one-digit index
	}
	for i > 0 && scan.IsDigit(text[i-1]) {
		i--
	}
	if i < 2 || i == len(text) || text[i-1] != ',' {
		return text, unindexed
	}
	index, _, _ = cutInt(text[i:])
	return text[:i-1], index
}

// isLHS reports whether a token is a bracketed label without an index.
func isLHS(token []byte) bool {
	if !isBracketed(token) {
		return false
	}
	_, index := splitIndexed(token)
	return index == unindexed
}

// isLHSField reports whether a field consists of exactly one bracketed label without an index.
func isLHSField(field []byte) bool { return isLHS(field) && tokenLen(field) == len(field) }

// cutBracketed is like spacedBars.cut, but also adds the field's bracketed tokens to s. This is the
// inner loop for most grammars, so it does both jobs in one pass and skips directly from one
// bracket or bar to the next.
func (s *side) cutBracketed(text []byte) (field, rest []byte, more bool) {
	for i := 0; ; {
		switch i = indexEither(text, i, '[', '|'); {
		case i == len(text):
			return scan.Trim(text), nil, false
		case text[i] == '|':
			if spacedBars.at(text, i) {
				return scan.Trim(text[:i]), text[i+len("|||"):], true
			}
			i++
		default:
			token := text[i:indexEither(text, i, ' ', '\t')]
			if (i == 0 || scan.IsSpace(text[i-1])) && isBracketed(token) {
				label, index := splitIndexed(token)
				s.add(token, label, index)
			}
			i += len(token)
		}
	}
}

// readBracketedSides reads two fields as the source and the target, and lists their nonterminals.
func (p *Parser) readBracketedSides() {
	p.rule.Source, p.rest, p.more = p.left.cutBracketed(p.rest)
	p.needField("target")
	p.rule.Target, p.rest, p.more = p.right.cutBracketed(p.rest)
}

// fillIndices assigns an index to each bracketed token that was written without one. A source token
// gets its position among the nonterminals. A target token must be a bare index such as [2], which
// is allowed only if bareIndex is set. Any other target token rejects the line, because there is no
// way to tell a broken nonterminal from an unescaped word such as [sic].
func (p *Parser) fillIndices(bareIndex bool) {
	for i := range p.left {
		if p.left[i].index == unindexed {
			p.left[i].index = int32(i + 1)
		}
	}
	for i := range p.right {
		if nt := &p.right[i]; nt.index == unindexed {
			var ok bool
			if nt.index, ok = parseInt(inside(nt.token)); !ok || !bareIndex {
				p.flawf("target token %q is in brackets, but is not a nonterminal like [X,1]", scan.Clip(nt.token))
			}
		}
	}
}

// linkIndices links the two sides, and checks that the indices are 1 to the rank, in any order.
func (p *Parser) linkIndices() {
	p.link(indexMismatches)
	for i := range p.left {
		if nt := &p.left[i]; nt.index < 1 || int(nt.index) > len(p.left) {
			p.flawf("index %d, in %q, is not between 1 and the rank, %d", nt.index, scan.Clip(nt.token), len(p.left))
		}
	}
}

// readBracketedSides decodes two sides that are plain sequences of tokens. Most grammars come this
// way, so it numbers and links the leaves in the same pass. It does not undo escapes.
func (d *decoder) readBracketedSides() {
	d.labels, d.linked = d.labels[:0], true
	line, order := d.parser.line, d.parsed.Perm
	for start, end := range tokensIn(line, d.parsed.Source) {
		s := scfg.Symbol{Index: int32(len(d.Source) + 1), Text: d.line[start:end]}
		if token := line[start:end]; isBracketed(token) {
			label, _ := splitIndexed(token)
			s = scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(len(d.labels) + 1), Text: d.label(s.Text[1:][:len(label)])}
			d.labels = append(d.labels, s.Text)
		}
		d.Source = append(d.Source, s)
	}
	for start, end := range tokensIn(line, d.parsed.Target) {
		s := scfg.Symbol{Index: int32(len(d.Target) + 1), Text: d.line[start:end]}
		if isBracketed(line[start:end]) {
			s, order = scfg.Symbol{Kind: scfg.Nonterminal, Index: order[0], Text: d.labels[order[0]-1]}, order[1:]
		}
		d.Target = append(d.Target, s)
	}
}

// bracketedSymbol decodes a token as a nonterminal if it is bracketed, and otherwise as a word. It
// does not undo escapes.
func (d *decoder) bracketedSymbol(token []byte) scfg.Symbol {
	if !isBracketed(token) {
		return d.symbol(scfg.Word, token)
	}
	label, _ := splitIndexed(token)
	return d.symbol(scfg.Nonterminal, label)
}

func (w *writer) bracketedLabel(label string) {
	w.text("[")
	w.label(label)
	w.text("]")
}

// indexedLabel writes a nonterminal that is spelled the same on both sides. Checking a label for
// bytes to escape takes longer than copying it, so the second side copies the first.
func (w *writer) indexedLabel(p *pair) {
	if p.end > 0 {
		w.line = append(w.line, w.line[p.start:p.end]...)
		return
	}
	p.start = len(w.line)
	w.indexed(p.label, p.sourceOrder)
	p.end = len(w.line)
}

func (w *writer) indexed(label string, index int) {
	w.line = append(w.line, '[')
	w.label(label)
	w.line = append(w.line, ',')
	w.number(index)
	w.line = append(w.line, ']')
}

// unbracketedWord writes a word for a format that has no escape for brackets.
func (w *writer) unbracketedWord(word string) {
	if isBracketed([]byte(word)) {
		w.refuseWord(word, "it would be read as a nonterminal, and the format has no escape for brackets")
	}
	w.bareWord(word)
}

// ReadsLabels reports whether the decoder of format f could read the labels of r. Joshua and cdec
// are stricter about labels than this package's parsers. For all other formats the result is true.
func (f *Format) ReadsLabels(r *Rule) bool {
	if !f.negatesColumns || f.general {
		return true
	}
	for rest := r.Source; ; {
		i := bytes.IndexByte(rest, '[')
		if i < 0 {
			return readsLabel(f, r.LHS)
		}
		token := rest[i:][:tokenLen(rest[i:])]
		if (i == 0 || scan.IsSpace(rest[i-1])) && isBracketed(token) {
			if label, _ := splitIndexed(token); !readsLabel(f, label) {
				return false
			}
		}
		rest = rest[i+len(token):]
	}
}

// Strict reports whether the line that p has just parsed can be copied unchanged from a hiero table
// to a file for Joshua or cdec, whichever is p's format. The decoder must be able to read the
// line's labels and numbers, and the line must have no count or named relative frequency, since
// those would have to be rearranged.
func (p *Parser) Strict() bool {
	for token, rest := cutToken(p.rule.Scores); len(token) > 0; token, rest = cutToken(rest) {
		i := bytes.LastIndexByte(token, '=')
		if bytes.IndexByte(token, ';') >= 0 || !isDecimal(string(token[i+1:])) ||
			i > 0 && (isCountName(string(token[:i])) || roleOf(string(token[:i])) != unknownRole) {
			return false
		}
	}
	return p.format.ReadsLabels(&p.rule)
}
