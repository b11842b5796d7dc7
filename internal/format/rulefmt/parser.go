package rulefmt

import (
	"errors"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// MaxRank is the maximum number of nonterminals in a rule. Extracted grammars stay below a hundred.
// The limit exists to bound the memory that parsing one line can allocate.
const MaxRank = 1 << 20

// A Rule is one parsed line of a rule table. Its text fields are slices of the line, with
// surrounding spaces trimmed.
type Rule struct {
	// Perm lists, in target order, the 1-based source position of each nonterminal. It is always a
	// valid permutation.
	Perm perm.Perm

	// LHS is the left-hand side, without brackets, or empty if the line has none. If each side has
	// a label, LHS is the target's. For a tree rule it is the label of the root, and in Tiburon it
	// is the state.
	LHS []byte

	// Source and Target are the two sides as written. Source is always the source language, even in
	// formats that write the target first. A left-hand side that is written inside a side, as in
	// Moses, remains part of that side.
	Source, Target []byte

	// Scores is the whole field of scores or features.
	Scores []byte
}

// A Parser reads lines of one format. It is not safe for concurrent use.
type Parser struct {
	// FromZero is set if the input is in the permutation format and its positions count from 0. The
	// positions in the resulting [Rule] always count from 1.
	FromZero bool

	format  *Format
	atStart bool // the file has had only blank lines and comments so far
	// sidesOnly skips the fields after the sides in hiero and its dialects. It saves time on lines
	// that are already known to be valid.
	sidesOnly bool
	rule      Rule
	reading

	// The remaining fields are scratch space, reused so that parsing does not allocate.
	left, right side    // the nonterminals of the first and second side in the line
	table       []int32 // hash table of positions in left; see probe
	seen        []bool  // see parsePermutation
	atToken     []int32 // see alignMoses
	mosesLine   mosesLine

	decoder decoder // see Decode
}

// A reading is the part of a parser's state that is reset for each line. Like a [writer], a parser
// continues after an error and keeps only the first one. A format's parse function can therefore
// read the fields in order without checking for an error after each.
type reading struct {
	line  []byte // the whole line, trimmed
	rest  []byte // the fields that have not been read yet
	more  bool   // rest contains another field, possibly an empty one
	count int    // how many fields have been read
	// fields stores the fields that follow the sides, by slot, for the [decoder].
	fields [slots][]byte
	err    error
}

// NewParser returns a parser for f. atStart says whether the parser's first line is the first line
// of its file. No other state is carried from line to line, so a file may be cut between any two
// lines and the pieces parsed separately.
func (f *Format) NewParser(atStart bool) *Parser {
	return &Parser{format: f, atStart: atStart}
}

// Parse parses one line, given without its line ending. The Rule is valid until the next call. For
// a line that is not a rule, such as a blank line or a comment, Parse returns nil and no error.
// Errors do not include the file or line number, which the caller adds.
//
// Parse takes time linear in the length of the line. Once its buffers have grown to fit the longest
// rule, it allocates only to report an error.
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
