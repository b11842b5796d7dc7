package alignfmt

import (
	"bytes"
	"errors"
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// tsv has the source, the target and the links in three tab-separated columns. Any further columns
// must be empty.
var tsv = &Format{Name: "tsv", Words: true, parse: parseTSV, write: writeTSV, weigh: weighByLinks}

func parseTSV(p *Parser, line []byte) error {
	if scan.IsBlank(line) {
		return errNoRecord
	}
	source, rest, found := bytes.Cut(line, tab)
	if !found {
		return missingField("target", "\t")
	}
	target, rest, found := bytes.Cut(rest, tab)
	if !found {
		return missingField("links", "\t")
	}
	links, rest, _ := bytes.Cut(rest, tab)
	if !scan.IsBlank(rest) {
		return scan.Expected("three columns and no more", scan.TrimLeft(rest))
	}
	p.splitSides(source, target)
	err := p.addLinks(links)
	// Skip a header line. Its first two columns are often named after the languages, so any single
	// word is accepted there.
	if err != nil && len(p.pair.Source) == 1 && len(p.pair.Target) == 1 && namesLinks(links) {
		return errNoRecord
	}
	return err
}

func namesLinks(column []byte) bool {
	name := bytes.ToLower(bytes.Trim(column, " "))
	return slices.Contains(usualKeys[linksKey], string(name))
}

func writeTSV(dst []byte, p *Pair) ([]byte, error) {
	out, err := appendFields(dst, p, "\t")
	if err == nil && len(p.Source)+len(p.Target)+len(p.Links) == 0 {
		return nil, errors.New("it is empty, and would be taken for a blank line")
	}
	return out, err
}
