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

// Lexicon is the format of a lexicon with counts. Each line has a word, a tab, and a list of tags,
// each followed by its count. disco-dop separates the tag-count pairs with a tab, and treetools
// with a space.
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
	// A tag that ends in a digit is followed by %, so that the digit is not read as a fan-out.
	if name, marked := strings.CutSuffix(tag, "%"); marked && name != strings.TrimRight(name, digits) {
		tag = name
	}
	e := p.next(tag)
	e.Count, e.Symbols = count, append(e.Symbols, lcfrs.Symbol{Word: word})
	return p.finish(e, plain)
}

// TagList is the format of rparse's lexicon, which has no counts. rparse writes all of a word's
// tags on one line, but when reading it treats each line as one occurrence of one tag. A tag may
// end in its fan-out.
//
//	saw	VBD1 NN1
var TagList = &Format{Name: Lexicon.Name, parse: parseTagList}

// bareTagList is like [TagList], but the tags do not end in a fan-out. NN1 is then the tag NN1.
var bareTagList = &Format{Name: Lexicon.Name, parse: func(p *Parser, line string) error { return p.readTagList(line, "") }}

// LexiconForm returns the format of a lexicon, given its first lines. The result is [Lexicon]
// unless most lines have no counts. In that case the tags are taken to end in a fan-out only if
// every tag ends in 1.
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

// isTagList reports whether tags is a list of tags without counts. The second token must not
// resemble a count, whether valid or not. ".1" can be a tag: it is the Penn tag for a full stop,
// with its fan-out.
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

// maxCopies limits how often a line is repeated in a lexicon without counts. It is far above the
// count of any word in a treebank.
const maxCopies = 1 << 24

// Copies returns how many times the line of the lexical entry e must be written. A lexicon without
// counts expresses a count by repeating the line. Copies returns 0 if the lexicon has counts, in
// which case all the tags of a word share one line.
func (f *Format) Copies(e *Entry) int64 {
	if f.lexiconSeparator != "" {
		return 0
	}
	count, _ := ParseCount(e.Count)
	return int64(count)
}

// AppendTag appends the lexical entry e to line, which is the lexicon's line for the entry's word.
// If line is empty, it starts the line with the word. It returns an error if the lexicon cannot
// express e.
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
		err = fmt.Errorf("the word %.40q, which would be read as several words", word)
	case word != scan.Trim(word):
		err = fmt.Errorf("the word %.40q, which would be read without its outer spaces", word)
	case f.Copies(e) > maxCopies:
		err = fmt.Errorf("a count above %d, because it repeats the line for each occurrence", maxCopies)
	case f.Copies(e) > 0:
	case f.marking == numbered:
		line = appendWholeCount(append(line[:len(line)-1], ' '), e) // Tags here have no fan-out.
	case e.Count == ".1": // ".1" could be mistaken for a tag.
		line = append(line, " 0.1"...)
	default:
		line = append(append(line, ' '), cmp.Or(e.Count, "1")...)
	}
	if err != nil {
		return nil, fmt.Errorf("the %s lexicon cannot represent %w; the formats %s and parquet can", f.Name, err, Notation.Name)
	}
	return line, nil
}
