package rulefmt

import (
	"bytes"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// Moses rule tables and phrase tables, each in today's layout and in the one
// used until 2010, which has the alignment before the scores:
//
//	[X][NP] mo [X] ||| also [X][NP] [ADVP] ||| 0.3 0.1 ||| 0-1 1-0 ||| 7 9 2
//	[X][NP] mo [X] ||| also [X][NP] [ADVP] ||| 0-1 1-0 ||| 0.3 0.1
//	neko mo ||| cats too ||| 0.3 0.1 ||| 0-0 1-1
//	neko mo ||| cats too ||| (0) (1) ||| (0) (1) ||| 0.3 0.1
var moses = &Format{
	Name: "moses", Scale: "probability", parse: parseMoses, decode: decodeMoses,
	bars: anyBars, rewritable: true, sparse: true,
	write: writeMoses, tool: mosesTool,
	keeps: []Shape{Strings, TargetTree}, flattens: []Shape{SourceTree},
}

// In Moses a nonterminal's index is its place among the source's tokens.
var mosesMismatches = &mismatches{
	duplicate: "the source has two nonterminals at token %[1]d",
	unknown:   "the alignment links target nonterminal %[2]q to source token %[1]d, which is no nonterminal",
	repeated:  "the alignment links source nonterminal %[2]q, token %[1]d, twice",
	missing:   "the alignment lacks a link for source nonterminal %[2]q, token %[1]d",
}

// A mosesLine is what a parser has found out about a line, for a decoder.
type mosesLine struct {
	old       bool      // the alignment is before the scores
	linkLists [2][]byte // the two fields that stand for it in an old phrase table
}

func parseMoses(p *Parser) {
	r := &p.rule
	p.readSides("score")
	source, sourceLHS := cutMosesLHS(r.Source)
	target, targetLHS := cutMosesLHS(r.Target)
	isRule := sourceLHS != nil && targetLHS != nil
	// A phrase pair has no mark of its own, and a rule with an empty source
	// starts as Hiero's do. Their scores are what shows them to be Moses'.
	if p.readMosesFields(isRule); !isRule || len(source) == 0 {
		p.disown()
	}
	if !isRule {
		p.checkPhrasePair()
		return
	}
	r.LHS = targetLHS
	if p.err != nil || bytes.IndexByte(source, '[') < 0 && bytes.IndexByte(target, '[') < 0 {
		return
	}
	err := p.linkMoses(source, target, false)
	if err != nil && p.linkMoses(source, target, true) == nil {
		err = flaw(err.Error() + "; the links would fit if they were reversed, so the table may have them as target-source")
	}
	p.err = err
}

// linkMoses is one attempt to pair the nonterminals up, and forgets any other.
func (p *Parser) linkMoses(source, target []byte, reversed bool) error {
	p.left, p.right, p.rule.Perm, p.err = p.left[:0], p.right[:0], p.rule.Perm[:0], nil
	p.listMoses(&p.left, source)
	p.listMoses(&p.right, target)
	if p.checkRank(); len(p.right) > 0 {
		p.alignMoses(reversed)
	}
	p.link(mosesMismatches)
	return p.err
}

// readMosesFields reads the fields that follow the target, which tell the layouts apart.
func (p *Parser) readMosesFields(isRule bool) {
	scores := p.field()
	afterThird, hasFourth := p.rest, p.more
	links := p.field()
	p.mosesLine = mosesLine{old: true}
	switch {
	case hasPrefix(scores, "(") && (len(links) == 0 || links[0] == '('):
		p.needField("score")
		p.mosesLine.linkLists = [2][]byte{scores, links}
		scores, links = p.field(), nil
	case linkItem(scores) == 0 && (len(scores) > 0 || linkItem(links) > 0):
		p.mosesLine.old = false
	case !hasFourth:
		p.needField("score")
	case !isRule && !p.more && isNumber(links) && links[0] == '-':
		p.failf("this is a sentence pair with its links and their log probability")
	default:
		scores, links = links, scores
	}
	p.check(columnsForm, scores, afterThird)
	p.check(linksForm, links, p.rest)
	p.rule.Scores, p.fields[linksSlot] = scores, links
	p.readFields(countsForm, sparseForm, propertiesForm)
}

// cutMosesLHS splits the label off a side. It is nil if the side has none.
func cutMosesLHS(field []byte) (symbols, label []byte) {
	symbols, last := cutLastToken(field)
	if !isLHS(last) || isMosesNonterminal(last) {
		return field, nil
	}
	return symbols, inside(last)
}

// isMosesNonterminal reports whether a bracketed token is a pair of labels.
func isMosesNonterminal(token []byte) bool {
	for i := 2; i+3 < len(token); i++ {
		if token[i] == ']' && token[i+1] == '[' {
			return true
		}
	}
	return false
}

// checkPhrasePair makes sure that sides without labels have scores, and hold words only.
func (p *Parser) checkPhrasePair() {
	if len(p.rule.Scores) == 0 {
		p.expected("scores after the target", nil)
	}
	p.checkPlainWords()
	p.left.cutBracketed(p.rule.Source)
	p.left.cutBracketed(p.rule.Target)
	if len(p.left) > 0 {
		p.flawf("%q is in brackets, but the two sides do not both end in a label like [X]", scan.Clip(p.left[0].token))
	}
}

// checkPlainWords refuses sides that are not the runs of words that they would
// pass for, but empty, or those of a format with other marks.
func (p *Parser) checkPlainWords() {
	switch p.needEitherSide(); {
	case isCicadaTree(p.rule.Source):
		p.failf("the source is a tree in Cicada's notation")
	case isTravatarSource(p.rule.Source):
		p.failf("the source is in Travatar's notation")
	}
}

// listMoses lists the nonterminals of a side, indexed by token position.
func (p *Parser) listMoses(s *side, symbols []byte) {
	for position := int32(0); len(symbols) > 0; position++ {
		token := symbols[:tokenLen(symbols)]
		if symbols = scan.TrimLeft(symbols[len(token):]); !isBracketed(token) {
			continue
		}
		if !isMosesNonterminal(token) {
			p.flawf("%q is in brackets, but is not a nonterminal like [X][X]", scan.Clip(token))
		}
		s.add(token, nil, position)
	}
}

// alignMoses gives each target nonterminal the index of the source token that
// the alignment links it to. Links to target words play no part.
func (p *Parser) alignMoses(reversed bool) {
	// atToken[j] is one more than the source token linked to target token j,
	// unlinked while that is a nonterminal without a link, and 0 for a word.
	const unlinked = -1
	p.atToken = zeroed(p.atToken, int(p.right[len(p.right)-1].index)+1)
	for _, nt := range p.right {
		p.atToken[nt.index] = unlinked
	}
	for alignment := p.fields[linksSlot]; len(alignment) > 0; {
		i, j, rest, _ := cutLink(alignment) // Its form has been checked.
		if reversed {
			i, j = j, i
		}
		if int(j) < len(p.atToken) && p.atToken[j] != 0 {
			if p.atToken[j] != unlinked && p.atToken[j] != i+1 {
				p.flawf("the alignment links the nonterminal at target token %d twice", j)
			}
			p.atToken[j] = i + 1
		}
		alignment = scan.TrimLeft(rest)
	}
	for k := range p.right {
		nt := &p.right[k]
		if p.atToken[nt.index] == unlinked {
			p.mislinked(nt, "the alignment lacks a link for target nonterminal %[2]q, token %[1]d")
		}
		nt.index = p.atToken[nt.index] - 1
	}
}

// cutLink reads the token i-j that s starts with.
func cutLink(s []byte) (i, j int32, rest []byte, ok bool) {
	if len(s) >= 3 && scan.IsDigit(s[0]) && s[1] == '-' && scan.IsDigit(s[2]) && wholeToken(s, 3) > 0 {
		return int32(s[0] - '0'), int32(s[2] - '0'), s[3:], true // the usual case, without loops
	}
	i, s, ok = cutInt(s)
	if !ok || i == tooLarge || !hasPrefix(s, "-") {
		return 0, 0, nil, false
	}
	j, s, ok = cutInt(s[1:])
	return i, j, s, ok && j != tooLarge && (len(s) == 0 || scan.IsSpace(s[0]))
}

func writeMoses(w *writer) {
	w.needEitherSide()
	sourceLHS, targetLHS := w.mosesLabels(w.rule.LHS)
	w.side(w.rule.Source, mosesString)
	if !w.isPhrasePair() {
		w.space()
		w.bracketedLabel(sourceLHS)
	}
	w.nextField()
	w.side(w.rule.Target, mosesString)
	if !w.isPhrasePair() {
		w.text(" ")
		w.bracketedLabel(targetLHS)
	}
	w.mosesFields()
}

var mosesString = notation{word: (*writer).mosesWord, nonterminal: func(w *writer, p *pair) {
	source, target := w.mosesLabels(p.label)
	w.bracketedLabel(source)
	w.bracketedLabel(target)
}}

// mosesLabels puts a label on one side and X on the other. The decoder matches a
// source label against a parse of its input, so only a source tree has those.
func (w *writer) mosesLabels(label string) (source, target string) {
	if w.rule.Source.IsTree() && !w.rule.Target.IsTree() {
		return label, mosesNeutral
	}
	return spread(mosesSpread).split(label)
}

// mosesTree is the notation of the Tree property.
var mosesTree = notation{
	word: func(w *writer, word string) {
		if strings.Contains(word, "{{") || strings.Contains(word, "}}") {
			w.refuseWord(word, "double braces would break the Tree property")
		}
		w.mosesWord(word)
	},
	nonterminal: func(w *writer, p *pair) { w.bracketedLabel(p.label) },
	open: func(w *writer, label string, _ bool) {
		w.text("[")
		w.label(label)
		w.text(" ")
	},
	close: "]",
}

// mosesEscapes are those of Moses' tokenizer, which the decoder's input has too.
var mosesEscapes = escapes{
	'&': "&amp;", '|': "&#124;", '<': "&lt;", '>': "&gt;",
	'\'': "&apos;", '"': "&quot;", '[': "&#91;", ']': "&#93;",
}

// isSentenceMark knows the two words that the decoder adds after the tokenizer.
func isSentenceMark(word string) bool { return word == "<s>" || word == "</s>" }

// mosesWord keeps an escape that an extracted word has already, since its corpus
// was tokenized for Moses. An entry's words have had theirs undone.
func (w *writer) mosesWord(word string) {
	if isSentenceMark(word) {
		w.text(word)
		return
	}
	start := 0
	for i := range len(word) {
		if escape := mosesEscapes[word[i]]; escape != "" {
			if _, n := cutMosesEscape(word[i:]); n == 1 || w.part != madePart {
				w.texts(word[start:i], escape)
				start = i + 1
			}
		}
	}
	w.text(word[start:])
}

// cutMosesEscape returns the byte that s starts with, escaped or not, and its
// length there. It also knows &bar;, which a parser wrapper writes for |.
func cutMosesEscape(s string) (c byte, n int) {
	if s[0] != '&' {
		return s[0], 1
	}
	if strings.HasPrefix(s, "&bar;") {
		return '|', len("&bar;")
	}
	for _, c := range []byte(`&|<>'"[]`) {
		if strings.HasPrefix(s, mosesEscapes[c]) {
			return c, len(mosesEscapes[c])
		}
	}
	return '&', 1
}
