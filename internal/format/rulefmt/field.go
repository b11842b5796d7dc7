package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A separator says when "|||" separates two fields.
type separator bool

const (
	spacedBars separator = false // only as a whole token, so a|||b is a word
	anyBars    separator = true  // with or without spaces around it
)

// at reports whether a separator starts at s[i].
func (sep separator) at(s []byte, i int) bool {
	if i+3 > len(s) || string(s[i:i+3]) != "|||" {
		return false
	}
	return sep == anyBars || (i == 0 || scan.IsSpace(s[i-1])) && (i+3 == len(s) || scan.IsSpace(s[i+3]))
}

// cut returns the first field of s, trimmed, and the text after its separator.
// If there is no separator, the field is all of s and more is false.
func (sep separator) cut(s []byte) (field, rest []byte, more bool) {
	for i := 0; ; i++ {
		n := bytes.IndexByte(s[i:], '|')
		if n < 0 {
			return scan.Trim(s), nil, false
		}
		if i += n; sep.at(s, i) {
			return scan.Trim(s[:i]), s[i+3:], true
		}
	}
}

// field reads the next field. It returns nil after the last field.
func (p *Parser) field() (field []byte) {
	if p.more {
		field, p.rest, p.more = p.format.bars.cut(p.rest)
		p.count++
	}
	return field
}

// needField rejects a line that has no further field.
func (p *Parser) needField(name string) {
	if !p.more {
		p.failf(`the line ends before its %s field; fields are separated by "|||"`, name)
	}
}

// readSides reads two fields as the source and the target. It requires a third field, since a line
// with only two could be from a bitext. next names the third field in the error message.
func (p *Parser) readSides(next string) {
	p.rule.Source = p.field()
	p.needField("target")
	p.rule.Target = p.field()
	p.needField(next)
	p.needEitherSide()
}

const bothEmpty = "both sides are empty"

func (p *Parser) needEitherSide() {
	if len(p.rule.Source) == 0 && len(p.rule.Target) == 0 {
		p.failf(bothEmpty)
	}
}
