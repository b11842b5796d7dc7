package rulefmt

import (
	"bytes"
	"cmp"
	"errors"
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
	rewritable: true, sparse: true,
	write: writeMoses, tool: mosesTool,
	keeps: []Shape{Strings, TargetTree}, flattens: []Shape{SourceTree},
}

// In Moses a nonterminal's index is its place among the source's tokens.
var mosesWording = &wording{
	duplicate: "the source has two nonterminals at token %[1]d",
	unknown:   "the alignment links target nonterminal %[2]q to source token %[1]d, which is no nonterminal",
	repeated:  "the alignment links source nonterminal %[2]q, token %[1]d, twice",
	missing:   "the alignment lacks a link for source nonterminal %[2]q, token %[1]d",
}

func parseMoses(p *Parser, line []byte) error {
	r := &p.rule
	rest, err := anyBars.cutSides(r, line, "score")
	if err != nil {
		return err
	}
	source, sourceLHS := cutMosesLHS(r.Source)
	target, targetLHS := cutMosesLHS(r.Target)
	isRule := sourceLHS != nil && targetLHS != nil
	var alignment []byte
	if r.Scores, alignment, err = cutMosesScores(rest, isRule); err != nil {
		// A phrase pair has no mark of its own, and a rule with an empty source
		// starts as Hiero's do. Their scores are what shows them to be Moses'.
		if !isRule || len(source) == 0 {
			return stray(err)
		}
		return err
	}
	if !isRule && len(r.Scores) == 0 {
		return expected("scores after the target", nil)
	}
	if !isRule {
		return p.checkPhrasePair()
	}
	r.LHS = targetLHS
	if bytes.IndexByte(source, '[') < 0 && bytes.IndexByte(target, '[') < 0 {
		return nil
	}
	if err = p.linkMoses(source, target, alignment, false); err == nil {
		return nil
	}
	if p.linkMoses(source, target, alignment, true) == nil {
		return flawf("%s; the links would fit if they were reversed, so the table may have them as target-source", err)
	}
	return err
}

func (p *Parser) linkMoses(source, target, alignment []byte, reversed bool) error {
	p.left, p.right, p.rule.Perm = p.left[:0], p.right[:0], p.rule.Perm[:0]
	if err := cmp.Or(p.left.listMoses(source), p.right.listMoses(target)); err != nil {
		return err
	}
	if err := p.alignMoses(alignment, reversed); err != nil {
		return err
	}
	return p.link(mosesWording)
}

var errScoredPair = errors.New("this is a sentence pair with its links and their log probability")

// cutMosesScores checks the fields that follow the target, which tell the layouts apart.
func cutMosesScores(s []byte, isRule bool) (scores, alignment []byte, err error) {
	scores, afterThird, hasFourth := anyBars.cut(s)
	alignment, s, hasFifth := anyBars.cut(afterThird)
	switch {
	case areLinkLists(scores, alignment):
		if !hasFifth {
			return nil, nil, missingField("score")
		}
		scores, s, _ = anyBars.cut(s)
		alignment = nil
	case !isOldAlignment(scores, alignment):
	case !hasFourth:
		return nil, nil, missingField("score")
	case !isRule && !hasFifth && isNumber(alignment) && alignment[0] == '-':
		return nil, nil, errScoredPair
	default:
		scores, alignment = alignment, scores
	}
	if err := cmp.Or(columnsForm.check(scores, afterThird), linksForm.check(alignment, s)); err != nil {
		return nil, nil, err
	}
	_, err = anyBars.checkFields(s, countsForm, sparseForm, propertiesForm)
	return scores, alignment, err
}

func areLinkLists(third, fourth []byte) bool {
	return hasPrefix(third, "(") && (len(fourth) == 0 || fourth[0] == '(')
}

func isOldAlignment(third, fourth []byte) bool {
	return startsWithLink(third) || len(third) == 0 && !startsWithLink(fourth)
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

// checkPhrasePair makes sure that sides without labels hold words only.
func (p *Parser) checkPhrasePair() error {
	if err := checkPlainWords(&p.rule); err != nil {
		return err
	}
	p.left.cutBracketed(p.rule.Source)
	p.left.cutBracketed(p.rule.Target)
	if len(p.left) > 0 {
		return flawf("%q is in brackets, but the two sides do not both end in a label like [X]", scan.Clip(p.left[0].token))
	}
	return nil
}

var (
	errCicadaSource   = errors.New("the source is a tree in Cicada's notation")
	errTravatarSource = errors.New("the source is in Travatar's notation")
)

// checkPlainWords refuses sides that are not the runs of words that they would
// pass for, but empty, or those of a format with other marks.
func checkPlainWords(r *Rule) error {
	switch {
	case len(r.Source) == 0 && len(r.Target) == 0:
		return errBothEmpty
	case isCicadaTree(r.Source):
		return errCicadaSource
	case isTravatarSource(r.Source):
		return errTravatarSource
	}
	return nil
}

// listMoses lists the nonterminals of a side, indexed by token position.
func (s *side) listMoses(symbols []byte) error {
	for position := int32(0); len(symbols) > 0; position++ {
		var token []byte
		if token, symbols = cutToken(symbols); !isBracketed(token) {
			continue
		}
		if !isMosesNonterminal(token) {
			return flawf("%q is in brackets, but is not a nonterminal like [X][X]", scan.Clip(token))
		}
		s.add(token, position)
	}
	return nil
}

// alignMoses gives each target nonterminal the index of the source token that
// the alignment links it to. Links to target words play no part.
func (p *Parser) alignMoses(alignment []byte, reversed bool) error {
	if len(p.left) > MaxRank || len(p.right) > MaxRank {
		return errRank
	}
	if len(p.right) == 0 {
		return nil
	}
	// atToken[j] is one more than the source token linked to target token j,
	// unlinked while that is a nonterminal without a link, and 0 for a word.
	const unlinked = -1
	p.atToken = zeroed(p.atToken, int(p.right[len(p.right)-1].index)+1)
	for _, nt := range p.right {
		p.atToken[nt.index] = unlinked
	}
	for len(alignment) > 0 {
		i, j, rest, _ := cutLink(alignment) // Its form has been checked.
		if reversed {
			i, j = j, i
		}
		if int(j) < len(p.atToken) && p.atToken[j] != 0 {
			if p.atToken[j] != unlinked && p.atToken[j] != i+1 {
				return flawf("the alignment links the nonterminal at target token %d twice", j)
			}
			p.atToken[j] = i + 1
		}
		alignment = scan.TrimLeft(rest)
	}
	for k, nt := range p.right {
		if p.atToken[nt.index] == unlinked {
			return nt.flaw("the alignment lacks a link for target nonterminal %[2]q, token %[1]d")
		}
		p.right[k].index = p.atToken[nt.index] - 1
	}
	return nil
}

// cutLink reads the token i-j that s starts with.
func cutLink(s []byte) (i, j int32, rest []byte, ok bool) {
	i, s, ok = cutInt(s)
	if !ok || i == tooLarge || !hasPrefix(s, "-") {
		return 0, 0, nil, false
	}
	j, s, ok = cutInt(s[1:])
	return i, j, s, ok && j != tooLarge && (len(s) == 0 || scan.IsSpace(s[0]))
}

func startsWithLink(field []byte) bool {
	_, _, _, ok := cutLink(field)
	return ok
}

func writeMoses(w *writer) {
	r := w.rule
	w.needEitherSide()
	n := notation{word: (*writer).mosesWord, nonterminal: func(w *writer, p *pair) {
		source, target := w.mosesLabels(p.label)
		w.bracketedLabel(source)
		w.bracketedLabel(target)
	}}
	sourceLHS, targetLHS := w.mosesLabels(r.LHS)
	w.side(r.Source, n)
	w.mosesLHS(sourceLHS, w.sourceLeaves > 0)
	w.nextField()
	w.side(r.Target, n)
	w.mosesLHS(targetLHS, true)
	w.mosesFields()
}

func (w *writer) mosesLHS(label string, spaced bool) {
	if w.isPhrasePair() {
		return
	}
	if spaced {
		w.text(" ")
	}
	w.bracketedLabel(label)
}

func (w *writer) treeProperty() {
	w.text("{{Tree ")
	w.side(w.rule.Target, mosesTree)
	w.text("}}")
}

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
var mosesEscapes = [256]string{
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
