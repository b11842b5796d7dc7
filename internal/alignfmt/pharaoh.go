package alignfmt

import (
	"encoding/binary"
	"math/bits"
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

// scanLinks appends the links of s.
func scanLinks(links []alignment.Link, s []byte) ([]alignment.Link, error) {
	for {
		links, s = scanShortLinks(links, s)
		var token []byte
		if token, s = cutToken(s); len(token) == 0 {
			return links, nil
		}
		link, err := parseLink(token)
		if err != nil {
			return links, err
		}
		links, s = append(links, link), trimLeft(s)
	}
}

// scanShortLinks appends the links that s starts with, for as long as they are
// spelled i-j or ipj and fit in eight bytes with the space after them. That is
// nearly all links. It reads the eight at once, because a loop over the digits
// would mispredict where each index ends.
func scanShortLinks(links []alignment.Link, s []byte) (_ []alignment.Link, rest []byte) {
	const ones = 0x0101010101010101
	for i := 0; i < len(s); {
		var window uint64
		if i+8 <= len(s) {
			window = binary.LittleEndian.Uint64(s[i:])
		} else {
			window = ' ' * ones
			for j := len(s) - 1; j >= i; j-- {
				window = window<<8 | uint64(s[j])
			}
		}
		// A byte's high bit is set in others if it is no digit. A sum carries
		// only out of a byte that is not ASCII, and that ends the scan anyway.
		values := window ^ '0'*ones
		others := (values + (0x80-10)*ones | values) & (0x80 * ones)
		// These count bits: up to the joint, and up to the byte after the link.
		first := uint(bits.TrailingZeros64(others)) &^ 7
		end := uint(bits.TrailingZeros64(others&(others-1))) &^ 7
		second := end - first - 8
		joint := byte(window >> first)
		// An index has one to four digits; with none, the subtraction wraps.
		if first-8 > 24 || second-8 > 24 || byte(window>>end) != ' ' || joint != '-' && joint != 'p' {
			return links, s[i:]
		}
		links = append(links, alignment.Link{
			Source:   fourDigits(uint32(values) << ((32 - first) & 31)),
			Target:   fourDigits(uint32(values>>((first+8)&63)) << ((32 - second) & 31)),
			Possible: joint == 'p',
		})
		i += int(end/8) + 1
	}
	return links, nil
}

// fourDigits returns the number that has a decimal digit in each byte of d, the
// most significant in the lowest.
func fourDigits(d uint32) int32 {
	pairs := (d*10 + d>>8) & 0x00ff00ff
	return int32(pairs&0xff*100 + pairs>>16)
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
