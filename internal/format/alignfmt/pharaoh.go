package alignfmt

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// pharaoh has the links of one pair on each line, without the words. A blank line is a pair without
// links.
//
//	0-0 1-2 2p1
//
// SimAlign writes the pair's number before the links, and fast_align -s writes a score after them.
// Several other formats use this notation for their field of links.
var pharaoh = &Format{Name: "pharaoh", parse: parsePharaoh, write: writePharaoh, weigh: weighByLinks}

func parsePharaoh(p *Parser, line []byte) (err error) {
	if HasNumber(line) {
		if p.pair.ID, line, err = CutNumber(line); err != nil {
			return err
		}
	}
	return p.addScoredLinks(line)
}

// addScoredLinks is like addLinks, but the field may end in "|||" and a score.
func (p *Parser) addScoredLinks(field []byte) (err error) {
	links, score, scored := cutAround(field, bars)
	if err := p.addLinks(links); err != nil || !scored {
		return err
	}
	// C's printf writes -nan, which ParseFloat does not accept.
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

// twoLinks matches a token that could be two links with the space between them missing. 1-10-0, for
// example, is either 1-1 and 0-0, or the link 1-10 with the posterior 0.
var twoLinks = regexp.MustCompile(`^\d+[-p?]\d\d+[-p?]\d+$`)

// scanLinks parses s and appends its links. It rejects a token that matches twoLinks, unless the
// other links on the line show that they have posteriors too.
func scanLinks(links []alignment.Link, s []byte) ([]alignment.Link, error) {
	var doubtful []byte
	var plain, fractional bool // some link has no posterior; some posterior is a fraction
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

// shortIndex is the largest number of digits that guarantees an index below alignment.MaxWords.
const shortIndex = 5

// scanShortLinks is the fast path of scanLinks. It appends links from the start of s for as long as
// they have the form i-j or ipj, with short indices and single spaces, as nearly all links do. It
// is fast because its loop makes no calls and needs no range checks on the indices.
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

// scanDigits parses the digits that start at s[i], and returns their value and the index after
// them. n may overflow if there are more than nine digits.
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

// maxPosterior is the largest accepted posterior. It allows for an aligner's rounding errors, but
// keeps a date such as 2005-06-29 from being read as a link.
const maxPosterior = 1.01

// parseLink parses one link in any of the accepted spellings.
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

// readMarks interprets the text before, between and after a link's two indices. At most one of the
// three may differ from the plain form i-j.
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
