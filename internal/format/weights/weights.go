// Package weights reads the weights of a decoder's features. Each line has one of two forms:
//
//	LanguageModel 1.2
//	TM0= 0.2 0.3
//
// The second is that of Moses, and gives the weights of a vector of features. If such a name is
// repeated, its vector continues. Blank lines, lines that start with # and Moses' heading [weight]
// are ignored.
package weights

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// An Entry is a name and its weights.
type Entry struct {
	Name   string
	Values []float64
	// IsVector is set for Moses' form. Line is the number of the name's first line, from 1.
	IsVector bool
	Line     int64
}

// A Parser reads a file of weights. Pass it every line, and then call End.
type Parser struct {
	// Entries has one entry for each name, in the order of the file.
	Entries []Entry

	places map[string]int
	line   int64
}

// Line reads the next line.
func (p *Parser) Line(line []byte) error {
	p.line++
	fields := scan.AppendTokens(nil, string(line))
	if len(fields) == 0 || fields[0][0] == '#' || len(fields) == 1 && fields[0] == "[weight]" {
		return nil
	}
	e := Entry{Line: p.line}
	switch e.Name, e.IsVector = strings.CutSuffix(fields[0], "="); {
	case e.Name == "" || len(fields) == 1:
		return scan.Expected("a name, a space and a weight", scan.Trim(line))
	case len(fields) > 2 && !e.IsVector:
		return fmt.Errorf("%w; for a vector of weights, write NAME= 0.2 0.3", scan.Expected("a name and one weight", scan.Trim(line)))
	}
	for _, field := range fields[1:] {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return scan.Expected(fmt.Sprintf("a finite number as the weight of %q", scan.Clip(e.Name)), field)
		}
		e.Values = append(e.Values, value)
	}
	return p.add(e)
}

func (p *Parser) add(e Entry) error {
	if p.places == nil {
		p.places = map[string]int{}
	}
	place, repeated := p.places[e.Name]
	if !repeated {
		p.places[e.Name], p.Entries = len(p.Entries), append(p.Entries, e)
		return nil
	}
	first := &p.Entries[place]
	if !first.IsVector || !e.IsVector {
		return fmt.Errorf("%q already has a weight, on line %d", scan.Clip(e.Name), first.Line)
	}
	first.Values = append(first.Values, e.Values...)
	return nil
}

// End checks that the file had a weight.
func (p *Parser) End() error {
	if len(p.Entries) == 0 {
		return errors.New("the file has no weights; each line should have a feature's name and its weight, as in LanguageModel 1.0")
	}
	return nil
}
