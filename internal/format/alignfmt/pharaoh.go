package alignfmt

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// One pair a line, without its words. A blank line is a pair without links.
//
//	0-0 1-2 2p1
//
// SimAlign puts the pair's number before them, and fast_align -s a score after them.
// Other formats hold their links in a field of this kind.
var pharaoh = &Format{Name: "pharaoh", parse: parsePharaoh, write: writePharaoh, weigh: weighByLinks}

func parsePharaoh(p *Parser, line []byte) (err error) {
	if HasNumber(line) {
		if p.pair.ID, line, err = CutNumber(line); err != nil {
			return err
		}
	}
	return p.addScoredLinks(line)
}

// addScoredLinks is addLinks for a field that may end in bars and one number.
func (p *Parser) addScoredLinks(field []byte) (err error) {
	links, score, scored := cutAround(field, bars)
	if err := p.addLinks(links); err != nil || !scored {
		return err
	}
	// C prints -nan, which Go does not read.
	text := string(scan.Trim(score))
	if p.score, err = strconv.ParseFloat(text, 64); err != nil && text != "-nan" {
		return scan.Expected("one score after the links", text)
	}
	p.scored = true
	return nil
}

// ParseLinks reads a field of Pharaoh links, whatever the parser's format. The
// indices are as written. The result is valid until the next call of ParseLinks.
func (p *Parser) ParseLinks(field []byte) (links []alignment.Link, err error) {
	if p.field, err = scanLinks(p.field[:0], field); err != nil {
		return nil, err
	}
	return p.field, nil
}

// addLinks adds a field of Pharaoh links to the pair.
func (p *Parser) addLinks(field []byte) (err error) {
	p.pair.Links, err = scanLinks(p.pair.Links, field)
	return err
}

// twoLinks matches two links without a space between them. As 1-10-0, they can also be
// one link and its posterior.
var twoLinks = regexp.MustCompile(`^\d+[-p?]\d\d+[-p?]\d+$`)

// scanLinks appends the links of s.
func scanLinks(links []alignment.Link, s []byte) ([]alignment.Link, error) {
	var doubtful []byte
	var plain, fractional bool // whether a link has no posterior, and whether one has a fraction
	for first := len(links); ; {
		n := len(links)
		links, s = scanShortLinks(links, s)
		plain = plain || len(links) > n
		var token []byte
		if token, s = scan.Token(s); len(token) == 0 {
			if doubtful != nil && !fractional && (plain || len(links) == first+1) {
				return links, linkError(doubtful)
			}
			return links, nil
		}
		link, err := parseLink(token)
		switch {
		case err != nil:
			return links, err
		case link.Possible || token[len(token)-1] == 'S' || bytes.Count(token, []byte("-")) < 2:
			plain = true
		case bytes.ContainsAny(token, ".eE"):
			fractional = true
		case twoLinks.Match(token):
			doubtful = token
		}
		links, s = append(links, link), scan.TrimLeft(s)
	}
}

func linkError(token []byte) error {
	err := scan.Expected("a link like 0-1", token)
	if twoLinks.Match(token) {
		return fmt.Errorf("%w%s", err, joinedHint)
	}
	return err
}

// shortIndex is the most digits that an index can have and be sure to lie below
// alignment.MaxWords.
const shortIndex = 5

// scanShortLinks appends the links that s starts with, for as long as they are
// spelled i-j or ipj, with short indices and single spaces. Nearly all are. Its
// loop calls nothing and tests no limit, which is what makes it fast.
func scanShortLinks(links []alignment.Link, s []byte) (_ []alignment.Link, rest []byte) {
	for i := 0; i < len(s); {
		source, joint := scanDigits(s, i)
		if joint == i || joint-i > shortIndex || joint >= len(s) || s[joint] != '-' && s[joint] != 'p' {
			return links, s[i:]
		}
		target, end := scanDigits(s, joint+1)
		if end == joint+1 || end-(joint+1) > shortIndex || end < len(s) && s[end] != ' ' {
			return links, s[i:]
		}
		links = append(links, alignment.Link{Source: source, Target: target, Possible: s[joint] == 'p'})
		i = end + 1
	}
	return links, nil
}

// scanDigits reads the digits from s[i] on, and returns where they end. With
// more than nine of them, n may have overflowed.
func scanDigits(s []byte, i int) (n int32, end int) {
	for ; i < len(s) && scan.IsDigit(s[i]); i++ {
		n = n*10 + int32(s[i]-'0')
	}
	return n, i
}

// isPastLimit reports whether digits are too large a number for an index.
func isPastLimit(digits []byte) bool {
	n, ok := scan.Int(digits)
	return !ok || n >= alignment.MaxWords
}

// maxPosterior leaves room for an aligner's rounding, but not for a date.
const maxPosterior = 1.01

// parseLink reads a token in any spelling.
func parseLink(token []byte) (alignment.Link, error) {
	start := 0
	if !scan.IsDigit(token[0]) {
		start = 1
	}
	source, joint := scanDigits(token, start)
	target, end := scanDigits(token, joint+1)
	link := alignment.Link{Source: source, Target: target}
	ok := joint > start && end > joint+1
	if ok {
		link.Possible, ok = readMarks(token[:start], token[joint], token[end:])
	}
	switch {
	case !ok:
		return link, linkError(token)
	case isPastLimit(token[start:joint]) || isPastLimit(token[joint+1:end]):
		return link, pastLimit(token)
	}
	return link, nil
}

// readMarks interprets what stands before, between and after a link's indices.
// One of the three at most may differ from plain i-j.
func readMarks(prefix []byte, joint byte, suffix []byte) (possible, ok bool) {
	switch {
	case joint != '-':
		return true, (joint == 'p' || joint == '?') && len(prefix)+len(suffix) == 0
	case len(prefix) > 0:
		return prefix[0] == 'P', (prefix[0] == 'P' || prefix[0] == 'S') && len(suffix) == 0
	}
	switch string(suffix) {
	case "", "S", "-S":
		return false, true
	case "P", "-P":
		return true, true
	}
	posterior, ok := parseWeight(suffix[1:])
	return false, ok && suffix[0] == '-' && posterior <= maxPosterior
}

// AppendLinks appends links as a Pharaoh field: 0-1 if sure, 2p3 if possible.
func AppendLinks(dst []byte, links []alignment.Link) []byte {
	for i, link := range links {
		if i > 0 {
			dst = append(dst, ' ')
		}
		joint := byte('-')
		if link.Possible {
			joint = 'p'
		}
		dst = append(strconv.AppendInt(dst, int64(link.Source), 10), joint)
		dst = strconv.AppendInt(dst, int64(link.Target), 10)
	}
	return dst
}

func writePharaoh(dst []byte, p *Pair) ([]byte, error) {
	return append(AppendLinks(dst, p.Links), '\n'), nil
}
