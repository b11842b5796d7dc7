package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Nonterminals written [label,index], as in Hiero's dialects and Cicada's trees.

// unindexed is the index of a bracketed token that has none.
const unindexed = -2

// splitIndexed takes [label,index] apart, from the end, since a label may hold
// commas. Any other bracketed token is all label.
func splitIndexed(token []byte) (label []byte, index int32) {
	text := inside(token)
	i := len(text)
	if i > 2 && text[i-2] == ',' && scan.IsDigit(text[i-1]) {
		return text[:i-2], int32(text[i-1] - '0') // the usual case, without loops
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

// isLHSField reports whether a field is such a label and nothing else.
func isLHSField(field []byte) bool { return isLHS(field) && tokenLen(field) == len(field) }

// cutBracketed is spacedBars.cut that also lists the field's bracketed tokens.
// It is the inner loop for most grammars, so it does both in one pass, and never
// looks at the words between one bracket or bar and the next.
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

// fillIndices deals with the tokens listed as unindexed. In the source, each
// takes its position. In the target, one that is not [index] where the dialect
// allows that is a broken nonterminal or an unescaped word, and nothing tells
// which.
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

// linkIndices links sides whose indices run from 1 to the rank, in any order.
func (p *Parser) linkIndices() {
	p.link(indexMismatches)
	for i := range p.left {
		if nt := &p.left[i]; nt.index < 1 || int(nt.index) > len(p.left) {
			p.flawf("index %d, in %q, is not between 1 and the rank, %d", nt.index, scan.Clip(nt.token), len(p.left))
		}
	}
}

// bracketedSymbol reads a nonterminal, or a word without escapes.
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

func (w *writer) indexedLabel(p *pair) { w.indexed(p.label, p.sourceOrder) }

func (w *writer) indexed(label string, index int) {
	w.text("[")
	w.label(label)
	w.text(",")
	w.number(index)
	w.text("]")
}

// unbracketedWord writes a word for a format that has no escape for brackets.
func (w *writer) unbracketedWord(word string) {
	if isBracketed([]byte(word)) {
		w.refuseWord(word, "it would be read as a nonterminal, and the format has no escape for brackets")
	}
	w.bareWord(word)
}

// ReadsLabels reports whether Joshua or cdec could read the labels of a rule in its format.
// Our parsers are more lenient. For any other format it is true.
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

// Strict reports whether the line just parsed as Joshua's or cdec's, which came from a table
// of no dialect, is as that decoder would have it: its labels and numbers are legal, and
// it has no relative frequencies to lay out.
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
