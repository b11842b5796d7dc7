package treebank

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// discbracket has a tree on each line, with the position of each word in its leaf:
//
//	(S (VP (V 0=wake) (PRT 2=up)) (NP 1=him))<TAB>a comment
//	(S (VP (V 0) (PRT 2)) (NP 1))<TAB>wake him up
//	(S (VP (V 1) (PRT 3)) (NP 2))<TAB>wake him up
var discbracket = &Format{
	Name:       "discbracket",
	IsBoundary: func([]byte) bool { return true },
	read:       readDiscbracket,
	claims:     claimsDiscbracket,
}

// phraseEnd matches the last leaf of a phrase and its closing bracket. A real comment would not
// contain that by chance.
var phraseEnd = regexp.MustCompile(`\([^ ()]+ \d+=[^ ()]+\) ?\)`)

// rootLabel saves an allocation for each unlabelled root.
var rootLabel = []byte(virtualRoot)

// A bracketParser parses discbracket trees. It needs no stack, because the open phrases are the
// ancestors of the innermost one.
type bracketParser struct {
	*builder
	bare  bool         // the leaves are only indices, and the words follow the tree
	word  bytes.Buffer // the current word, unescaped
	texts []string     // the words that follow the tree
}

func readDiscbracket(src Source, b *builder) error {
	p := bracketParser{builder: b}
	for n := int64(0); ; n++ {
		line, fault, ok := src.NextLine()
		if !ok {
			return nil
		}
		if fault == nil && scan.IsBlank(line) {
			continue
		}
		p.begin(n)
		if p.addLine(line, fault); fault == nil {
			p.parse(line)
		}
		if err := p.end(); err != nil {
			return err
		}
	}
}

// cutAtom cuts s at its first space or bracket, and drops the space.
func cutAtom(s []byte) (atom, rest []byte) {
	i := 0
	for i < len(s) && s[i] != ' ' && s[i] != '(' && s[i] != ')' {
		i++
	}
	return s[:i], scan.TrimLeft(s[i:])
}

func startsWith(s []byte, c byte) bool { return len(s) > 0 && s[0] == c }

func (p *bracketParser) parse(line []byte) {
	s, words, _ := bytes.Cut(scan.TrimLeft(line), []byte{'\t'})
	for open := int32(lcfrs.NoParent); p.Err == nil; {
		switch {
		case startsWith(s, '('):
			s, open = p.parseNode(s, open)
		case startsWith(s, ')') && open != lcfrs.NoParent:
			s, open = s[1:], p.Phrases[open].Parent
		case len(s) == 0:
			p.failf("the tree ends with a bracket open")
		default:
			p.failf(`expected "(" and a label, found %.40q`, s)
		}
		if s = scan.TrimLeft(s); open == lcfrs.NoParent {
			break
		}
	}
	if len(s) > 0 {
		p.failf("%.40q follows the end of the tree", s)
	}
	if p.Err == nil && p.bare {
		p.fillIn(words)
	} else if len(words) > 0 && phraseEnd.Match(words) {
		p.failf("the comment after the tab contains another tree; two lines may have been joined")
	}
}

// parseNode reads either the opening bracket and label of a phrase, or a complete tag with its
// leaf. open is the innermost phrase that is open afterwards.
func (p *bracketParser) parseNode(s []byte, parent int32) (rest []byte, open int32) {
	label, rest := cutAtom(scan.TrimLeft(s[1:]))
	if startsWith(rest, '(') {
		if len(label) == 0 && parent == lcfrs.NoParent {
			label = rootLabel
		}
		open = p.addPhrase(label, parent)
		p.labelPhrase(functionOf(label))
		return rest, open
	}
	atom, rest := cutAtom(rest)
	index, word, hasWord := bytes.Cut(atom, []byte{'='})
	position, ok := number(index)
	if len(p.Words) == 0 {
		p.bare = !hasWord
	}
	switch {
	case len(rest) == 0:
		p.failf("the tree ends with a bracket open")
	case len(atom) == 0:
		p.failf("the node %.40q has no children", label)
	case !ok:
		p.failf("expected a leaf with an index, such as 0=word, found %.40q", atom)
	case rest[0] != ')':
		p.failf(`expected ")" after the leaf %.40q; a bracket in a word has to be #LRB# or #RRB#`, atom)
	case hasWord && len(word) == 0:
		p.failf("the leaf %q has no word; the frontier slots of tree fragments are not supported", atom)
	case hasWord == p.bare:
		p.failf("some leaves have a word and some only an index, at %.40q", atom)
	default:
		if p.bare {
			word = index // a placeholder until fillIn runs
		}
		p.addWordAt(position, p.unescape(word), label, parent)
		p.labelWord(functionOf(label))
		rest = rest[1:]
	}
	return rest, parent
}

// functionOf returns the rest of a label after its first inner dash, as SBJ in NP-SBJ.
func functionOf(label []byte) []byte {
	if dash := bytes.IndexByte(label, '-'); dash > 0 {
		return label[dash+1:]
	}
	return nil
}

// fillIn assigns the words after the tab to leaves that have only an index. Only such leaves may
// count from 1. If the leaves contain their words, a missing index 0 means a missing word.
func (p *bracketParser) fillIn(words []byte) {
	p.texts = p.texts[:0]
	n := 0
	for word, rest := scan.Token(words); len(word) > 0; word, rest = scan.Token(rest) {
		if n++; n <= len(p.Words) {
			p.texts = append(p.texts, p.name("word", p.unescape(word)))
		}
	}
	if n != len(p.Words) {
		p.failf("the tree has %d leaves without words, but %d words follow it after a tab", len(p.Words), n)
		return
	}
	fromOne := !slices.Contains(p.positions, 0)
	for i := range p.positions {
		if fromOne {
			p.positions[i]--
		}
		if int(p.positions[i]) < n {
			p.Words[i].Text = p.texts[p.positions[i]]
		}
	}
}

var escapes = strings.NewReplacer("#LRB#", "(", "#RRB#", ")")

func (p *bracketParser) unescape(word []byte) []byte {
	if bytes.IndexByte(word, '#') < 0 {
		return word
	}
	p.word.Reset()
	_, _ = escapes.WriteString(&p.word, string(word)) // A buffer does not fail.
	return p.word.Bytes()
}

// convincingLeaves is the number of leaves like 0=word that identify the format, even if the line
// is damaged or truncated.
const convincingLeaves = 8

// claimsDiscbracket reports whether at least half of the lines parse. This is cheap for ordinary
// Penn trees, which fail at their first word.
func claimsDiscbracket(lines [][]byte) bool {
	p := bracketParser{builder: new(builder)}
	trees, others, size := 0, 0, 0
	for _, line := range lines {
		if p.begin(0); startsWith(scan.TrimLeft(line), '(') {
			p.parse(line)
			size += len(line)
		}
		switch {
		case p.Err == nil && len(p.Words) > 0 && (!p.bare || len(p.Phrases) > 0),
			len(p.Words) >= convincingLeaves && !p.bare && !bytes.Contains(line, []byte(" ||| ")),
			len(p.Phrases) >= maxPhrases && bytes.Contains(line, []byte(" 0=")): // The limit was hit before any leaf.
			trees++
		default:
			others++
		}
		if size > maxSample {
			break
		}
	}
	return trees > 0 && trees >= others
}
