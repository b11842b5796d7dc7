package rulefmt

import (
	"bytes"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// moses is the format of Moses' rule tables and phrase tables. Each has a current layout and an old
// one, used until 2010, in which the alignment comes before the scores:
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

// mosesMismatches are the linking errors for Moses, where a nonterminal's index is its 0-based
// position among the source's tokens.
var mosesMismatches = &mismatches{
	duplicate: "the source has two nonterminals at token %[1]d",
	unknown:   "the alignment links target nonterminal %[2]q to source token %[1]d, which is not a nonterminal",
	repeated:  "the alignment has two links for source nonterminal %[2]q, token %[1]d",
	missing:   "the alignment lacks a link for source nonterminal %[2]q, token %[1]d",
}

// A mosesLine records the layout that the parser found in a Moses line, for use by the [decoder].
type mosesLine struct {
	old       bool      // the alignment comes before the scores
	linkLists [2][]byte // the two alignment fields of an old phrase table
}

func parseMoses(p *Parser) {
	r := &p.rule
	p.readSides("score")
	source, sourceLHS := cutMosesLHS(r.Source)
	target, targetLHS := cutMosesLHS(r.Target)
	isRule := sourceLHS != nil && targetLHS != nil
	// Nothing in the sides of a phrase pair is specific to Moses, and a rule with an empty source
	// starts like a Hiero rule. Such lines count as Moses' only if their scores are valid.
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
		err = flaw(err.Error() + "; the links would fit if they were reversed, so the table may list them as target-source instead of source-target")
	}
	p.err = err
}

// linkMoses pairs the nonterminals, discarding the result of any earlier attempt. If reversed is
// set, it reads each link as target-source.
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

// readMosesFields reads the fields after the target, and works out from them which layout the line
// has.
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
		p.failf("this is not a rule, but a sentence pair with its links and their log probability")
	default:
		scores, links = links, scores
	}
	p.check(columnsForm, scores, afterThird)
	p.check(linksForm, links, p.rest)
	p.rule.Scores, p.fields[linksSlot] = scores, links
	p.readFields(countsForm, sparseForm, propertiesForm)
}

// cutMosesLHS splits a side into its symbols and the left-hand side at its end. label is nil if the
// side does not end in one.
func cutMosesLHS(field []byte) (symbols, label []byte) {
	symbols, last := cutLastToken(field)
	if !isLHS(last) || isMosesNonterminal(last) {
		return field, nil
	}
	return symbols, inside(last)
}

// isMosesNonterminal reports whether a bracketed token is a pair of labels, such as [X][NP].
func isMosesNonterminal(token []byte) bool {
	for i := 2; i+3 < len(token); i++ {
		if token[i] == ']' && token[i+1] == '[' {
			return true
		}
	}
	return false
}

// checkPhrasePair validates a line whose sides do not end in labels. The line must have scores, and
// its sides must contain only words.
func (p *Parser) checkPhrasePair() {
	if len(p.rule.Scores) == 0 {
		p.expected("scores after the target", nil)
	}
	p.checkPlainWords()
	p.left.cutBracketed(p.rule.Source)
	p.left.cutBracketed(p.rule.Target)
	if len(p.left) > 0 {
		p.flawf("%q is in brackets like a nonterminal, so both sides must end in a label like [X]", scan.Clip(p.left[0].token))
	}
}

// checkPlainWords rejects a line whose sides are both empty, or whose source is in the notation of
// Cicada's trees or of Travatar and would otherwise be accepted as plain words.
func (p *Parser) checkPlainWords() {
	switch p.needEitherSide(); {
	case isCicadaTree(p.rule.Source):
		p.failf("the source is a tree in Cicada's notation, not a sequence of plain words")
	case isTravatarSource(p.rule.Source):
		p.failf("the source is in Travatar's notation, not a sequence of plain words")
	}
}

// listMoses adds the nonterminals in symbols to s. The index of each is its token position.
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

// alignMoses gives each target nonterminal the index of the source token that the alignment links
// it to. Links to target words are ignored.
func (p *Parser) alignMoses(reversed bool) {
	// atToken[j] describes target token j. It is 0 for a word, unlinked for a nonterminal whose
	// link has not been seen, and otherwise 1 plus the position of the linked source token.
	const unlinked = -1
	p.atToken = zeroed(p.atToken, int(p.right[len(p.right)-1].index)+1)
	for _, nt := range p.right {
		p.atToken[nt.index] = unlinked
	}
	for alignment := p.fields[linksSlot]; len(alignment) > 0; {
		i, j, rest, _ := cutLink(alignment) // The field has already been validated.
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

// cutLink parses the link i-j that s starts with, and returns the text after it.
func cutLink(s []byte) (i, j int32, rest []byte, ok bool) {
	if len(s) >= 3 && scan.IsDigit(s[0]) && s[1] == '-' && scan.IsDigit(s[2]) && wholeToken(s, 3) > 0 {
		return int32(s[0] - '0'), int32(s[2] - '0'), s[3:], true // fast path for one-digit positions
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

// mosesLabels returns the source and target labels to write for label. One side gets the label and
// the other gets X. Moses matches source labels against a parse of its input, so the label goes on
// the source side only if the source is the rule's tree.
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

// mosesEscapes are the escapes of Moses' tokenizer. Rules must use them to match tokenized input.
var mosesEscapes = escapes{
	'&': "&amp;", '|': "&#124;", '<': "&lt;", '>': "&gt;",
	'\'': "&apos;", '"': "&quot;", '[': "&#91;", ']': "&#93;",
}

// isSentenceMark reports whether word is <s> or </s>. Moses adds these after tokenization, so they
// are never escaped.
func isSentenceMark(word string) bool { return word == "<s>" || word == "</s>" }

// mosesWord writes a word with Moses' escapes. In an extracted rule, an escape that is already in
// the word is left alone, because the corpus was evidently tokenized for Moses. The words of a
// decoded entry have been unescaped, so every special byte in them is escaped.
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

// cutMosesEscape decodes the first byte of s, which may be an escape. It returns the byte and the
// number of bytes of s that it occupies. It also accepts &bar;, which one of Moses' parser wrappers
// writes for |.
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
