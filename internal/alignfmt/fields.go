package alignfmt

import (
	"fmt"

	"github.com/rulefold/rulefold/internal/scan"
)

// A separator is the token between the source, target and links of a line.
type separator string

func (sep separator) parse(p *Parser, line []byte) error {
	if scan.IsBlank(line) {
		return errNoRecord
	}
	source, rest, found := cutAround(line, string(sep))
	if !found {
		return missingField("target", string(sep))
	}
	target, links, found := cutAround(rest, string(sep))
	if !found {
		return missingField("links", string(sep))
	}
	return p.readFields(source, target, links)
}

func (sep separator) write(dst []byte, p *Pair) ([]byte, error) {
	return appendFields(dst, p, " "+string(sep)+" ")
}

func missingField(name, sep string) error {
	return fmt.Errorf("the line ends before its %s; fields are separated by %q", name, sep)
}

// readFields fills in the pair from the three fields of a line.
func (p *Parser) readFields(source, target, links []byte) error {
	if err := p.addLinks(links); err != nil {
		return err
	}
	p.splitSides(source, target)
	return nil
}

// appendFields appends a line of three fields, with between after the first two.
func appendFields(dst []byte, p *Pair, between string) (_ []byte, err error) {
	sep, _ := scan.Token(between)
	for _, words := range [...][]string{p.Source, p.Target} {
		if dst, err = appendSentence(dst, words, sep); err != nil {
			return nil, err
		}
		dst = append(dst, between...)
	}
	return writePharaoh(dst, p)
}
