package alignfmt

import (
	"strconv"

	"github.com/rulefold/rulefold/algo/alignment"
)

// One pair a line, without its words. A blank line is a pair without links.
//
//	0-0 1-2 2p1
//
// Other formats hold their links in a field of this kind.
var pharaoh = &Format{Name: "pharaoh", parse: (*Parser).addLinks, write: writePharaoh, weigh: weighByParsing}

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

// scanLinks appends the links of s. Nearly all are spelled i-j, and those it
// reads in passing; any other token goes to parseLink.
func scanLinks(links []alignment.Link, s []byte) ([]alignment.Link, error) {
	for i := 0; i < len(s); i++ {
		if isSpace(s[i]) {
			continue
		}
		if source, dash := scanIndex(s, i); dash > i && dash < len(s) && s[dash] == '-' {
			target, end := scanIndex(s, dash+1)
			if end > dash+1 && (end == len(s) || s[end] == ' ') && max(source, target) < alignment.MaxWords {
				links = append(links, alignment.Link{Source: source, Target: target})
				i = end
				continue
			}
		}
		token, _ := cutToken(s[i:])
		link, err := parseLink(token)
		if err != nil {
			return links, err
		}
		links = append(links, link)
		i += len(token)
	}
	return links, nil
}

// scanIndex reads the digits from s[i] on, and returns where they end. A number
// past the limit comes out as the limit.
func scanIndex(s []byte, i int) (n int32, end int) {
	for ; i < len(s) && isDigit(s[i]); i++ {
		n = min(n*10+int32(s[i]-'0'), alignment.MaxWords)
	}
	return n, i
}

// maxPosterior leaves room for an aligner's rounding, but not for a date.
const maxPosterior = 1.01

// parseLink reads a token in any spelling.
func parseLink(token []byte) (alignment.Link, error) {
	start := 0
	if !isDigit(token[0]) {
		start = 1
	}
	source, joint := scanIndex(token, start)
	target, end := scanIndex(token, joint+1)
	link := alignment.Link{Source: source, Target: target}
	ok := joint > start && end > joint+1
	if ok {
		link.Possible, ok = readMarks(token[:start], token[joint], token[end:])
	}
	switch {
	case !ok:
		return link, expected("a link like 0-1", token)
	case max(source, target) >= alignment.MaxWords:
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
