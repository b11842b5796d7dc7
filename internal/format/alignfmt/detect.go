package alignfmt

import (
	"errors"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// An evidence is one line's vote on whether its file is in a given format.
type evidence uint8

const (
	opposes evidence = iota
	neutral
	supports
)

// At least one in minShare lines must support a format, not counting neutral lines. The threshold
// is low so that a damaged file is still read and its bad lines are reported. It is still above the
// rate at which plain text contains a valid line of links by accident, such as "1998-1999".
const minShare = 3

// Detect returns the format that is supported by the most lines among a file's first lines. It
// returns nil if the lines do not seem to be alignments.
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

// weighByParsing weighs a line by whether it parses. It suits formats in which each line can be
// parsed by itself.
func weighByParsing(p *Parser, line []byte) evidence {
	pair, err := p.Parse(line)
	switch _, tooLong := errors.AsType[limitError](err); {
	case tooLong && p.format.Grouping != ByNumber: // In NAACL, any three numbers parse as a link.
		return supports
	case err != nil:
		return opposes
	case pair == nil:
		return neutral
	default:
		return supports
	}
}

// weighByLinks is like weighByParsing, but a line without links is neutral, because any two columns
// of text would parse.
func weighByLinks(p *Parser, line []byte) evidence {
	if pair, _ := p.Parse(line); pair != nil && len(pair.Links) == 0 {
		return neutral
	}
	return weighByParsing(p, line)
}
