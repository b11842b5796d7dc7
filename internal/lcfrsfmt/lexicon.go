package lcfrsfmt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/scan"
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
		// treetools would take a tag's final digit for its fan-out, so rcg marks the end.
		if name, marked := strings.CutSuffix(tag, "%"); marked && name != strings.TrimRight(name, digits) {
			tag = name
		}
		e := p.next(tag)
		if e.Count, rest = scan.Token(rest); e.Count == "" {
			return fmt.Errorf("the tag %.40q has no count", tag)
		}
		e.Symbols = append(e.Symbols, lcfrs.Symbol{Word: word})
		if err := p.finish(e, plain); err != nil {
			return err
		}
	}
	return nil
}

// AppendTag appends a lexical entry to its word's line of the format's lexicon, or
// begins that line if it is empty. Its error is as that of [Format.Append].
func (f *Format) AppendTag(line []byte, e *Entry) (_ []byte, err error) {
	word := e.Symbols[0].Word
	if len(line) == 0 {
		line = append(append(line, word...), '\t')
	} else {
		line = append(line, f.lexiconSeparator...)
	}
	switch {
	case e.Scores != "":
		err = errors.New("scores other than a count")
	case strings.Contains(word, "\t") || f == rcg && strings.Contains(word, " "):
		err = fmt.Errorf("the word %.40q, which would be read as several", word)
	case word != scan.Trim(word):
		err = fmt.Errorf("the word %.40q, which would be read without its outer spaces", word)
	case f == rcg:
		line = numbered.append(line, e.LHS, 1)
		line[len(line)-1] = ' ' // Here a tag has no fan-out.
		line, err = appendWholeCount(line, e.Count)
	default:
		line = append(append(underscored.append(line, e.LHS, 1), ' '), cmp.Or(e.Count, "1")...)
	}
	if err != nil {
		return nil, fmt.Errorf("the lexicon of %s cannot hold %w; %s and parquet can", f.Name, err, Notation.Name)
	}
	return line, nil
}
