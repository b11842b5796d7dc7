package alignfmt

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// naacl is the format of the word alignment shared tasks of 2003 and 2005. Each line is one link:
// the sentence number, two 1-based positions, and optionally S (sure) or P (possible) and a
// confidence.
//
//	0007 1 2 S 0.9
//	0007 2 0 P
//
// Position 0 represents NULL, so the second line produces no link.
var naacl = &Format{Name: "naacl", Based: true, Grouping: ByNumber, parse: parseNAACL, write: writeNAACL, weigh: weighByParsing}

// SentenceNumber returns the number that a line in the NAACL format starts with. It ignores the
// rest of the line, so that a damaged link is still grouped with its sentence.
func SentenceNumber(line []byte) (int64, bool) {
	token, _ := scan.Token(line)
	return scan.Int(token)
}

// cellError matches what a spreadsheet saves for a failed formula, such as #N/A or #DIV/0!. Such a
// line must not be skipped as a comment.
var cellError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])[ \t]`)

func parseNAACL(p *Parser, record []byte) error {
	comments := false
	for line := range bytes.SplitSeq(record, []byte("\n")) {
		switch line = scan.TrimLeft(line); {
		case len(line) == 0:
		case line[0] == '#' && !cellError.Match(line):
			comments = true
		default:
			if err := p.addNAACLLink(line); err != nil {
				return err
			}
		}
	}
	if comments && p.pair.ID < 0 {
		return errNoRecord
	}
	return nil
}

func (p *Parser) addNAACLLink(line []byte) error {
	token, rest := scan.Token(line)
	id, ok := scan.Int(token)
	if !ok {
		return scan.Expected("a sentence number", token)
	}
	if p.pair.ID >= 0 && id != p.pair.ID {
		return fmt.Errorf("a link of sentence %d is among the links of sentence %d", id, p.pair.ID)
	}
	p.pair.ID = id

	var positions [2]int32
	for i := range positions {
		token, rest = scan.Token(rest)
		n, ok := scan.Int(token)
		if !ok {
			return scan.Expected("a word's position", token)
		}
		if n > alignment.MaxWords {
			return pastLimit(token)
		}
		positions[i] = int32(n)
	}

	token, rest = scan.Token(rest)
	possible := string(token) == "P"
	marked := possible || string(token) == "S"
	if marked {
		token, rest = scan.Token(rest)
	}
	if confidence, ok := parseWeight(token); !ok && len(token) > 0 {
		return scan.Expected("S, P or a confidence", token)
	} else if confidence > maxPosterior && !marked { // It could be a fourth position.
		return scan.Expected("a confidence from 0 to 1", token)
	}
	if token, _ = scan.Token(rest); len(token) > 0 {
		return scan.Expected("the end of the line", token)
	}
	if positions[0] > 0 && positions[1] > 0 {
		p.pair.Links = append(p.pair.Links, alignment.Link{Source: positions[0] - 1, Target: positions[1] - 1, Possible: possible})
	}
	return nil
}

var errNoNumber = errors.New("the format numbers its pairs, but this pair's id is not a non-negative integer")

func writeNAACL(dst []byte, p *Pair) ([]byte, error) {
	if p.ID < 0 {
		return nil, errNoNumber
	}
	for _, link := range p.Links {
		for _, n := range [...]int64{p.ID, int64(link.Source) + 1, int64(link.Target) + 1} {
			dst = append(strconv.AppendInt(dst, n, 10), ' ')
		}
		mark := byte('S')
		if link.Possible {
			mark = 'P'
		}
		dst = append(dst, mark, '\n')
	}
	return dst, nil
}
