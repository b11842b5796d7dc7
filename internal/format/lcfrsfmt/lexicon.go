package lcfrsfmt

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// Lexicon has a line for each word: the word, a tab, and each of its tags with a
// count. disco-dop puts a tab between those pairs, and treetools a space.
//
//	saw	VBD 4	NN 1
var Lexicon = &Format{Name: "lex", Extension: ".lex", sign: lexiconSign, parse: parseLexicon}

func lexiconSign(line string) bool {
	_, pairs, _ := strings.Cut(line, "\t")
	n := 0
	for token, rest := scan.Token(pairs); token != ""; token, rest = scan.Token(rest) {
		if _, err := ParseCount(token); (err == nil) != (n%2 == 1) {
			return false
		}
		n++
	}
	return n > 0 && n%2 == 0 && strings.Count(pairs, " ") >= n/2
}

func parseLexicon(p *Parser, line string) error {
	word, rest, ok := strings.Cut(line, "\t")
	if word = scan.Trim(word); !ok || word == "" || scan.IsBlank(rest) {
		return errors.New("expected a word, a tab, and its tags with their counts")
	}
	for tag, rest := scan.Token(rest); tag != ""; tag, rest = scan.Token(rest) {
		var count string
		if count, rest = scan.Token(rest); count == "" {
			return fmt.Errorf("the tag %.40q has no count", tag)
		}
		if err := p.addTag(word, tag, count); err != nil {
			return err
		}
	}
	return nil
}

func (p *Parser) addTag(word, tag, count string) error {
	// A tag's final digit would be taken for its fan-out, so a % marks the end.
	if name, marked := strings.CutSuffix(tag, "%"); marked && name != strings.TrimRight(name, digits) {
		tag = name
	}
	e := p.next(tag)
	e.Count, e.Symbols = count, append(e.Symbols, lcfrs.Symbol{Word: word})
	return p.finish(e, plain)
}

// TagList is the lexicon as rparse has it, without counts. It writes a word's tags on one
// line, but reads a line as one occurrence of one tag. A tag may end in its fan-out.
//
//	saw	VBD1 NN1
var TagList = &Format{Name: Lexicon.Name, parse: parseTagList}

// bareTagList is a [TagList] whose tags lack their fan-out, so that NN1 is a tag of its own.
var bareTagList = &Format{Name: Lexicon.Name, parse: func(p *Parser, line string) error { return p.readTagList(line, "") }}

// LexiconForm returns [Lexicon] or a form without counts, whichever most of a lexicon's first
// lines are in. Its tags end in their fan-out only if they all do.
func LexiconForm(lines [][]byte) *Format {
	lists, form := 0, TagList
	for _, line := range lines {
		if _, tags, _ := strings.Cut(string(line), "\t"); isTagList(tags) {
			lists++
			if slices.ContainsFunc(strings.Fields(tags), func(tag string) bool { return !strings.HasSuffix(tag, "1") }) {
				form = bareTagList
			}
		}
	}
	if 2*lists > len(lines) {
		return form
	}
	return Lexicon
}

// isTagList wants nothing like a count, good or bad, after the first tag. The
// Penn tag of a full stop is written .1.
func isTagList(tags string) bool {
	first, rest := scan.Token(tags)
	second, _ := scan.Token(rest)
	_, err := strconv.ParseFloat(second, 64)
	counted := second != "" && (second != ".1" || !strings.HasSuffix(first, "1")) && (err == nil || scan.IsDigit(second[0]) && !strings.HasSuffix(second, "%1"))
	return first != "" && !counted && !strings.Contains(scan.Trim(tags), "\t")
}

func parseTagList(p *Parser, line string) error { return p.readTagList(line, "1") }

func (p *Parser) readTagList(line, fanOut string) error {
	word, tags, _ := strings.Cut(line, "\t")
	if word = scan.Trim(word); word == "" || !isTagList(tags) {
		return errors.New("expected a word, a tab, and its tags without counts, as the lexicon's other lines have")
	}
	for tag, rest := scan.Token(tags); tag != ""; tag, rest = scan.Token(rest) {
		if name, marked := strings.CutSuffix(tag, fanOut); marked && name != "" {
			tag = name
		}
		if err := p.addTag(word, tag, ""); err != nil {
			return err
		}
	}
	return nil
}

// maxCopies is far above the count of any word in a treebank.
const maxCopies = 1 << 24

// Copies returns how often the format's lexicon has the line of a lexical entry, which is
// its count if it has no other way to say that. It is 0 if a word's tags share a line.
func (f *Format) Copies(e *Entry) int64 {
	if f.lexiconSeparator != "" {
		return 0
	}
	count, _ := ParseCount(e.Count)
	return int64(count)
}

// AppendTag appends a lexical entry to its word's line of the format's lexicon, or
// begins that line if it is empty. Its error is as that of [Format.Append].
func (f *Format) AppendTag(line []byte, e *Entry) ([]byte, error) {
	word := e.Symbols[0].Word
	if len(line) == 0 {
		line = append(append(line, word...), '\t')
	} else {
		line = append(line, f.lexiconSeparator...)
	}
	line = f.appendLabel(line, e.LHS, 1)
	err := f.tool.check(e)
	switch {
	case err != nil:
	case f.tool.splits(word):
		err = fmt.Errorf("the word %.40q, which would be read as several", word)
	case word != scan.Trim(word):
		err = fmt.Errorf("the word %.40q, which would be read without its outer spaces", word)
	case f.Copies(e) > maxCopies:
		err = fmt.Errorf("a count past %d, since it has a line for each occurrence", maxCopies)
	case f.Copies(e) > 0:
	case f.marking == numbered:
		line = appendWholeCount(append(line[:len(line)-1], ' '), e) // Here a tag has no fan-out.
	case e.Count == ".1": // which could be taken for a tag
		line = append(line, " 0.1"...)
	default:
		line = append(append(line, ' '), cmp.Or(e.Count, "1")...)
	}
	if err != nil {
		return nil, fmt.Errorf("the lexicon of %s cannot hold %w; %s and parquet can", f.Name, err, Notation.Name)
	}
	return line, nil
}
