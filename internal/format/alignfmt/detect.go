package alignfmt

import (
	"errors"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// An evidence is what one line says about its file being in some format.
type evidence uint8

const (
	opposes evidence = iota
	neutral
	supports
)

// One line in minShare has to support a format, the neutral ones aside. That is
// low, so that a damaged file is read and its bad lines named, but above the
// rate at which a text holds a line of links by accident, as in "1998-1999".
const minShare = 3

// Detect returns the format that most of a file's first lines support, or nil
// if they do not seem to be alignments.
func Detect(lines [][]byte) *Format {
	var best *Format
	most := 0
	for _, f := range append([]*Format{Multitrees}, formats...) {
		var votes [supports + 1]int
		p := f.NewParser(Keys{})
		for _, line := range lines {
			if !scan.IsBlank(line) {
				votes[f.weigh(p, line)]++
			}
		}
		if n := votes[supports]; n > most && n*minShare >= n+votes[opposes] {
			best, most = f, n
		}
	}
	return best
}

// weighByParsing serves the formats in which any line can be parsed by itself.
func weighByParsing(p *Parser, line []byte) evidence {
	pair, err := p.Parse(line)
	switch _, tooLong := errors.AsType[limitError](err); {
	case tooLong && p.format.Grouping != ByNumber: // Any three numbers would be a link of NAACL.
		return supports
	case err != nil:
		return opposes
	case pair == nil:
		return neutral
	default:
		return supports
	}
}

// weighByLinks takes nothing from a line without links, which may be any two columns.
func weighByLinks(p *Parser, line []byte) evidence {
	if pair, _ := p.Parse(line); pair != nil && len(pair.Links) == 0 {
		return neutral
	}
	return weighByParsing(p, line)
}
