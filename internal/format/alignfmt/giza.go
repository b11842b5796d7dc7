package alignfmt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// giza is the format of the A3.final files of GIZA++ and MGIZA. A pair has three lines: a header,
// the target sentence, and the source sentence preceded by NULL. Each source word is followed by a
// list of the 1-based target positions that it is linked to.
//
//	# Sentence pair (7) source length 2 target length 3 alignment score : 0.01
//	it is raining
//	NULL ({ 2 }) il ({ 1 }) pleut ({ 3 })
var giza = &Format{Name: "giza", Words: true, Based: true, Grouping: ByHeader, parse: parseGIZA, write: writeGIZA, weigh: weighGIZA}

const headerStart = "# Sentence pair ("

// IsHeader reports whether a GIZA++ record starts at this line. It checks only the first words, so
// that a damaged header still starts a record and does not spoil the previous one.
func IsHeader(line []byte) bool {
	_, found := cutPhrase(line, headerStart)
	return found
}

func weighGIZA(_ *Parser, line []byte) evidence {
	if _, lists := cutPhrase(line, "NULL ({ "); lists || IsHeader(line) {
		return supports
	}
	return opposes // Even in a valid file, the target lines (one in three) end up here.
}

func parseGIZA(p *Parser, record []byte) error {
	header, rest, _ := strings.Cut(string(record), "\n")
	if scan.IsBlank(header) && strings.Trim(rest, " \t\n") == "" {
		return errNoRecord
	}
	id, sourceLen, targetLen, ok := parseHeader(header)
	if targetLen > 0 { // Skip blank lines, unless the target sentence really is empty.
		rest = strings.TrimLeft(rest, " \t\n")
	}
	target, rest, _ := strings.Cut(rest, "\n")
	lists, rest, _ := strings.Cut(strings.TrimLeft(rest, " \t\n"), "\n")
	rest = strings.TrimLeft(rest, " \t\n")
	switch {
	case !ok:
		return scan.Expected(`a header like "# Sentence pair (1) source length 2 target length 3"`, header)
	case scan.IsBlank(lists):
		return errors.New("the record ends before its third line")
	case rest != "":
		return scan.Expected("a header after the third line", rest)
	case max(sourceLen, targetLen) > alignment.MaxWords:
		return pastLimit(strconv.FormatInt(max(sourceLen, targetLen), 10))
	}
	p.pair.ID = id

	p.words = scan.AppendTokens(p.words[:0], target)
	n := len(p.words)
	if int64(n) != targetLen {
		return fmt.Errorf("the header gives target length %d, but the sentence has %d words", targetLen, n)
	}
	// Each target word has to be in exactly one list.
	p.listed = slices.Grow(p.listed[:0], n)[:n]
	clear(p.listed)
	if err := p.readLists(lists); err != nil {
		return err
	}
	p.pair.Target, p.pair.Source = p.words[:n:n], p.words[n:]
	if int64(len(p.pair.Source)) != sourceLen {
		return fmt.Errorf("the header gives source length %d, but the sentence has %d words", sourceLen, len(p.pair.Source))
	}
	if j := slices.Index(p.listed, false); j >= 0 {
		return fmt.Errorf("target position %d is not listed after NULL or after any source word", j+1)
	}
	return nil
}

// parseHeader ignores the score, and whatever else follows the lengths.
func parseHeader(line string) (id, sourceLen, targetLen int64, ok bool) {
	var numbers [3]int64
	for i, before := range [...]string{headerStart, ") source length ", "target length "} {
		if line, ok = cutPhrase(line, before); !ok {
			return 0, 0, 0, false
		}
		rest := strings.TrimLeft(line, "0123456789")
		if numbers[i], ok = scan.Int(line[:len(line)-len(rest)]); !ok {
			return 0, 0, 0, false
		}
		line = rest
	}
	return numbers[0], numbers[1], numbers[2], true
}

// readLists reads the third line of a record. Words are recognized only by their position in the
// line, so "NULL" and "({" are valid words.
func (p *Parser) readLists(line string) error {
	word, line := scan.Token(line)
	if word != "NULL" {
		return scan.Expected(`"NULL" at the start of the third line`, word)
	}
	for source := int32(-1); word != ""; source++ {
		if source >= 0 {
			p.words = append(p.words, word)
		}
		var token string
		if token, line = scan.Token(line); token != "({" {
			return scan.Expected(fmt.Sprintf(`"({" after %q`, scan.Clip(word)), token)
		}
		for token, line = scan.Token(line); token != "})"; token, line = scan.Token(line) {
			j, ok := scan.Int(token)
			switch {
			case !ok:
				return scan.Expected(`a target position or "})"`, token)
			case j < 1 || j > int64(len(p.listed)):
				return fmt.Errorf("target position %d is outside a sentence of %d words", j, len(p.listed))
			case p.listed[j-1]:
				return fmt.Errorf("target position %d is listed twice", j)
			}
			p.listed[j-1] = true
			if source >= 0 {
				p.pair.Links = append(p.pair.Links, alignment.Link{Source: source, Target: int32(j - 1)})
			}
		}
		word, line = scan.Token(line)
	}
	return nil
}

// writeGIZA writes a record with the alignment score 1. Like GIZA++, it ends the sentence lines
// with a space. The space also prevents a carriage return at the end of the last word from being
// read as part of the line ending.
func writeGIZA(dst []byte, p *Pair) ([]byte, error) {
	if p.Source == nil || p.Target == nil {
		return nil, errNoWords
	}
	if p.ID < 0 {
		return nil, errNoNumber
	}
	lists, err := targetLists(p)
	if err != nil {
		return nil, err
	}
	dst = fmt.Appendf(dst, "%s%d) source length %d target length %d alignment score : 1\n", headerStart, p.ID, len(p.Source), len(p.Target))
	start := len(dst)
	if dst, err = appendSentence(dst, p.Target, ""); err != nil {
		return nil, err
	}
	if IsHeader(dst[start:]) {
		return nil, fmt.Errorf("the target %q would be taken for a header", scan.Clip(dst[start:]))
	}
	dst = append(dst, " \n"...)
	for i, list := range lists {
		word := "NULL"
		if i > 0 {
			word = p.Source[i-1]
		}
		if err := checkWord(word, ""); err != nil {
			return nil, err
		}
		dst = append(append(dst, word...), " ({ "...)
		for _, j := range list {
			dst = append(strconv.AppendInt(dst, int64(j)+1, 10), ' ')
		}
		dst = append(dst, "}) "...)
	}
	return append(dst, '\n'), nil
}

// targetLists returns the target positions that are linked to NULL, followed by the target
// positions that are linked to each source word.
func targetLists(p *Pair) ([][]int32, error) {
	lists := make([][]int32, 1+len(p.Source))
	owner := make([]int32, len(p.Target)) // for each target word, the index of its list
	for i, link := range p.Links {
		switch {
		case link.Possible:
			return nil, fmt.Errorf("link %s is marked as possible, but only sure links are allowed", AppendLinks(nil, p.Links[i:i+1]))
		case uint(link.Source) >= uint(len(p.Source)) || uint(link.Target) >= uint(len(p.Target)):
			return nil, fmt.Errorf("link %s is outside the sentences", AppendLinks(nil, p.Links[i:i+1]))
		case owner[link.Target] == 0:
			owner[link.Target] = link.Source + 1
			lists[link.Source+1] = append(lists[link.Source+1], link.Target)
		case owner[link.Target] != link.Source+1:
			return nil, fmt.Errorf("the target word %q has two links, but only one is allowed", scan.Clip(p.Target[link.Target]))
		}
	}
	for j, i := range owner {
		if i == 0 {
			lists[0] = append(lists[0], int32(j))
		}
	}
	return lists, nil
}
