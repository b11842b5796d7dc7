package lcfrsfmt

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A Parser reads lines of one format. It is not safe for concurrent use.
type Parser struct {
	// Undeclared lists the labels in the last line that were written without a fan-out, each with
	// the fan-out that the line gives it. Only the rest of the grammar can show whether that
	// fan-out is consistent.
	Undeclared []Use

	format  *Format
	entries []Entry
	tokens  []string
	fanOuts []int
	places  map[string]lcfrs.Symbol // see parseRCG

	certain  map[Use]bool // see noteRival
	rivalled bool
}

// A Use is a label together with the fan-out that a production gives it.
type Use struct {
	Label  string
	FanOut int
}

// NewParser returns a parser for f. The only state carried from line to line is what sets
// [Entry.Rival].
func (f *Format) NewParser() *Parser { return &Parser{format: f} }

// Parse parses one line, given without its line ending. It returns one production, several for a
// line of a lexicon, or none for a blank line or a comment. The entries are valid until the next
// call, but the strings in them remain valid. Errors do not include the file or line number, which
// the caller adds.
func (p *Parser) Parse(line []byte) ([]Entry, error) {
	p.entries, p.Undeclared = p.entries[:0], p.Undeclared[:0]
	text := string(line)
	if scan.IsBlank(text) {
		return nil, nil
	}
	if err := p.format.parse(p, text); err != nil {
		if p.isTwo(text) {
			err = errJoined
		}
		p.Undeclared = p.Undeclared[:0]
		return nil, err
	}
	for i := range p.entries {
		p.noteRival(&p.entries[i])
	}
	return p.entries, nil
}

var errJoined = errors.New("the line has two records; a file that lacks its last line break may have been joined to another")

// isTwo reports whether a bad line is two valid lines joined together. It tries only the first few
// positions at which a line could end, so that rejecting a line stays cheap.
func (p *Parser) isTwo(line string) bool {
	good := func(part string) bool {
		p.entries = p.entries[:0]
		return !scan.IsBlank(part) && p.format.parse(p, part) == nil && len(p.entries) > 0
	}
	for i, tries := 1, 32; i < min(len(line), 1000) && tries > 0; i++ {
		if strings.IndexByte(digits+")>]", line[i-1]) >= 0 {
			if tries--; good(line[:i]) && good(line[i:]) {
				return true
			}
		}
	}
	return false
}

// next adds an entry to p.entries and returns it. The labels are still as written.
func (p *Parser) next(lhs string, rhs ...string) *Entry {
	p.entries = slices.Grow(p.entries, 1)[:len(p.entries)+1]
	e := &p.entries[len(p.entries)-1]
	*e = Entry{Production: lcfrs.Production{LHS: lhs, RHS: append(e.RHS[:0], rhs...), Symbols: e.Symbols[:0]}}
	return e
}

// finish validates an entry and decodes its labels, removing their fan-outs.
func (p *Parser) finish(e *Entry, m marking) (err error) {
	if len(e.Symbols) >= MaxSymbols {
		return errTooLong
	}
	if e.Count != "" {
		_, err = ParseCount(e.Count)
	}
	if err := cmp.Or(err, e.Validate()); err != nil {
		return err
	}
	if e.LHS, err = p.label(m, e.LHS, e.FanOut()); err != nil {
		return err
	}
	p.fanOuts = e.AppendFanOuts(p.fanOuts[:0])
	for i, fanOut := range p.fanOuts {
		if e.RHS[i], err = p.label(m, e.RHS[i], fanOut); err != nil {
			return err
		}
	}
	return nil
}
