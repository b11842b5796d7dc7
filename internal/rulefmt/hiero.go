package rulefmt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// Hiero's notation and the two decoders that stay closest to it:
//
//	[VP] ||| [PP,1] mo [VP,2] ||| [VP,2] too [PP,1] ||| 1.2 0.3 ||| 1-1
//	[VP] ||| [PP] mo [VP] ||| [2] too [1] ||| Lex=1.2
//
// hiero stands for a table whose decoder is not known, so it takes whatever has
// only one meaning.
var (
	hiero  = &Format{Name: "hiero", Scale: "cost", parse: parseHiero}
	joshua = &Format{Name: "joshua", Scale: "cost", parse: parseJoshua, sign: joshuaSign}
	cdec   = &Format{Name: "cdec", Scale: "cost", parse: parseCdec, sign: cdecSign}
)

// Whether a target nonterminal may be an index alone, as in [2].
const (
	labelOptional = true
	labelRequired = false
)

func parseHiero(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelOptional); err != nil {
		return err
	}
	return p.linkIndices()
}

func parseJoshua(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelRequired); err != nil {
		return err
	}
	if err := p.left.checkOrder(1, "Joshua"); err != nil {
		return err
	}
	return p.link(indexWording)
}

func parseCdec(p *Parser, line []byte) error {
	if err := p.readHiero(line, labelOptional); err != nil {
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
		want, _, _ := splitIndexed(source)
		if label, _, indexed := splitIndexed(target); indexed && !bytes.Equal(label, want) {
			return flawf("%q is linked to %q, and cdec needs the same label on both sides", clip(target), clip(source))
		}
	}
	return nil
}

func joshuaSign(p *Parser, _ []byte) bool { return string(p.rule.LHS) == "GOAL" }

func cdecSign(p *Parser, _ []byte) bool {
	short := func(nt nonterminal) bool {
		_, _, indexed := splitIndexed(nt.token)
		return !indexed
	}
	return slices.ContainsFunc(p.left, short) || slices.ContainsFunc(p.right, short)
}

var errCutTarget = errors.New("the line is cut short in its target field")

// readHiero reads the fields and lists the nonterminals.
func (p *Parser) readHiero(line []byte, bareIndex bool) error {
	r := &p.rule
	lhs, rest, more := spacedBars.cut(line)
	if !isLHS(lhs) {
		return fmt.Errorf("the first field should be a label like [X], not %q", clip(lhs))
	}
	if !more {
		return missingField("source")
	}
	r.LHS = inside(lhs)
	if r.Source, rest, more = spacedBars.cut(rest); !more {
		return missingField("target")
	}
	if r.Target, rest, more = spacedBars.cut(rest); more {
		r.Scores, _, _ = spacedBars.cut(rest)
	} else if _, last := cutLastToken(r.Target); len(last) == 0 || string(last) == "||" {
		return errCutTarget
	}
	if len(r.Source) == 0 && len(r.Target) == 0 {
		return errBothEmpty
	}
	return p.listBracketed(bareIndex)
}

// isLHS reports whether a field is a lone bracketed label without an index.
func isLHS(field []byte) bool {
	if !isBracketed(field) || tokenLen(field) < len(field) {
		return false
	}
	_, _, indexed := splitIndexed(field)
	return !indexed
}

// listBracketed lists the nonterminals of p.rule's two sides.
func (p *Parser) listBracketed(bareIndex bool) error {
	for token, rest := cutBracketed(p.rule.Source); token != nil; token, rest = cutBracketed(rest) {
		p.addSource(token)
	}
	for token, rest := cutBracketed(p.rule.Target); token != nil; token, rest = cutBracketed(rest) {
		if err := p.addTarget(token, bareIndex); err != nil {
			return err
		}
	}
	return nil
}

// cutBracketed returns the first bracketed token of s, or nil, and what follows
// it. It jumps from bracket to bracket and does not look at the words between.
func cutBracketed(s []byte) (token, rest []byte) {
	for {
		i := bytes.IndexByte(s, '[')
		if i < 0 {
			return nil, nil
		}
		end := i + tokenLen(s[i:])
		if (i == 0 || isSpace(s[i-1])) && isBracketed(s[i:end]) {
			return s[i:end], s[end:]
		}
		s = s[end:]
	}
}

// addSource lists a bracketed token. One without an index takes its position.
func (p *Parser) addSource(token []byte) {
	_, index, indexed := splitIndexed(token)
	if !indexed {
		index = int32(len(p.left) + 1)
	}
	p.left.add(token, index)
}

// addTarget lists a bracketed token. One without an index is either a word that
// wants escaping or a broken nonterminal, and nothing tells which.
func (p *Parser) addTarget(token []byte, bareIndex bool) error {
	_, index, indexed := splitIndexed(token)
	if !indexed && bareIndex {
		index, indexed = parseInt(inside(token))
	}
	if !indexed {
		return flawf("target token %q is in brackets, but is not a nonterminal like [X,1]", clip(token))
	}
	p.right.add(token, index)
	return nil
}

// splitIndexed takes [label,index] apart, from the end, since a label may hold
// commas. Any other bracketed token is all label.
func splitIndexed(token []byte) (label []byte, index int32, indexed bool) {
	text := inside(token)
	i := len(text)
	for i > 0 && isDigit(text[i-1]) {
		i--
	}
	if i < 2 || i == len(text) || text[i-1] != ',' {
		return text, 0, false
	}
	index, _, _ = cutInt(text[i:])
	return text[:i-1], index, true
}

// linkIndices links sides whose indices run from 1 to the rank, in any order.
func (p *Parser) linkIndices() error {
	if err := p.link(indexWording); err != nil {
		return err
	}
	for _, nt := range p.left {
		if nt.index < 1 || int(nt.index) > len(p.left) {
			return flawf("index %d, in %q, is not between 1 and the rank, %d", nt.index, clip(nt.token), len(p.left))
		}
	}
	return nil
}
