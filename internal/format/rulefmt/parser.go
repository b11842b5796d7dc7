package rulefmt

import (
	"errors"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// MaxRank is the most nonterminals that a rule may have. Extracted grammars
// stay below a hundred; the limit bounds the memory that one line can claim.
const MaxRank = 1 << 20

// A Rule is one line of a rule table. Its text fields are slices of the line,
// without the spaces around them.
type Rule struct {
	// Perm is always a valid permutation.
	Perm perm.Perm

	// LHS is the bare label: the target side's where each side has one, the
	// root's for a tree, the state in Tiburon. It is empty if there is none.
	LHS []byte

	// Source and Target are the two sides as written, named by language and not
	// by their place in the line. A label written as part of a side stays in it.
	Source, Target []byte

	// Scores is the whole field of scores or features.
	Scores []byte
}

// A Parser reads lines of one format. It is not safe for concurrent use.
type Parser struct {
	// FromZero says that the positions in the format of permutations count from 0. Those of a Rule never do.
	FromZero bool

	format  *Format
	atStart bool // nothing but blank lines and comments has come before
	// sidesOnly lets it pass over the scores of Hiero's dialects, in lines known to be good.
	sidesOnly bool
	rule      Rule
	reading

	// The rest is scratch space, kept so that parsing does not allocate.
	left, right side    // nonterminals, by the order of the sides in the line
	table       []int32 // of hashes, over left
	seen        []bool  // see parsePermutation
	atToken     []int32 // see alignMoses
	mosesLine   mosesLine

	decoder decoder // see Decode
}

// A reading is the state of a parser that starts afresh with each line. Like a [writer],
// a parser goes on after an error and keeps the first, so that a format's parse function
// reads like the line that it takes.
type reading struct {
	line  []byte // trimmed
	rest  []byte // the fields that have not been read
	more  bool   // there is one, if only an empty one
	count int    // of those that have
	// fields has those after the sides, which are kept for a decoder.
	fields [slots][]byte
	err    error
}

// NewParser returns a parser for f. atStart says whether the first line that it
// sees is the first of its file. No other state crosses lines, so a file may be
// cut between any two and the parts parsed separately.
func (f *Format) NewParser(atStart bool) *Parser {
	return &Parser{format: f, atStart: atStart}
}

// Parse reads one line, given without its line ending. The Rule is valid until
// the next call. A line that is no record, such as a blank line or a comment,
// gives nil and no error. An error states the cause and not the place.
//
// Parse takes time linear in the length of the line. Once it has seen a rule as
// long, it allocates only to reject one.
func (p *Parser) Parse(line []byte) (*Rule, error) {
	line = scan.Trim(line)
	if len(line) == 0 {
		return nil, nil
	}
	scratch := p.rule.Perm[:0]
	p.rule, p.reading = Rule{}, reading{}
	p.rule.Perm, p.left, p.right = scratch, p.left[:0], p.right[:0]
	p.line, p.rest, p.more = line, line, true
	switch p.format.parse(p); {
	case p.err == nil:
		return &p.rule, nil
	case errors.Is(p.err, errNoRecord):
		return nil, nil
	default:
		return nil, p.err
	}
}
