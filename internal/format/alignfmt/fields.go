package alignfmt

import (
	"bytes"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/scan"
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
	add := p.addLinks
	if sep == bars {
		add = p.addScoredLinks
	}
	if err := add(links); err != nil {
		if n := bytes.Count(line, []byte(sep)); n >= 4 {
			return fmt.Errorf("the line has %d fields%s: %w", n+1, joinedHint, err)
		}
		return err
	}
	p.splitSides(source, target)
	return nil
}

func (sep separator) write(dst []byte, p *Pair) ([]byte, error) {
	return appendFields(dst, p, " "+string(sep)+" ")
}

func missingField(name, sep string) error {
	return fmt.Errorf("the line ends before its %s; fields are separated by %q", name, sep)
}

// appendFields appends a line with the source, the target and the links, separated by between.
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
