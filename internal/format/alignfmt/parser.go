package alignfmt

import (
	"errors"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A Pair is one record: two sentences and the links between their words.
type Pair struct {
	// ID is the number that the file gives the pair, or -1.
	ID int64

	// Source and Target are the words of the two sentences. Both are nil if the record does not
	// contain its sentences. An empty sentence is an empty slice, not nil.
	Source, Target []string

	// Links are in the order in which they were written, including any duplicates.
	Links []alignment.Link

	// Multitree is set only for a record in the multitree format.
	Multitree *multitree.Node
}

// A Parser reads records of one format. It is not safe for concurrent use.
type Parser struct {
	format *Format
	keys   keyNames
	pair   Pair
	scored bool // a score follows the pair's links
	score  float64

	// The remaining fields are scratch space, reused so that parsing does not allocate.
	words     []string         // the words of both sides of pair
	field     []alignment.Link // the result of ParseLinks
	listed    []bool           // see parseGIZA
	unescaped []byte           // one JSON string
	decoded   []byte           // both sentences of a JSON object, with spaces between words
	known     []alignment.Link // see markPossible
}

// NewParser returns a parser for f. keys is used only by jsonl. No state is carried from record to
// record, so a file may be cut between any two records.
func (f *Format) NewParser(keys Keys) *Parser {
	return &Parser{format: f, keys: keys.names()}
}

// Parse parses one record: a line without its ending, or several lines joined by "\n", depending on
// the format's [Grouping]. The Pair is valid until the next call, but the strings in it remain
// valid. For text that is not a record, such as a comment, Parse returns nil and no error. Errors
// do not include the file or line number, which the caller adds.
//
// Parse takes time linear in the length of the record, except that it sorts the links of a JSON
// object that lists its possible links separately.
func (p *Parser) Parse(record []byte) (*Pair, error) {
	p.pair, p.scored = Pair{ID: -1, Links: p.pair.Links[:0]}, false
	switch err := p.format.parse(p, record); {
	case err == nil:
		return &p.pair, nil
	case errors.Is(err, errNoRecord):
		return nil, nil
	default:
		return nil, err
	}
}

// splitSides splits source and target into words, and stores them in p.pair.
func (p *Parser) splitSides(source, target []byte) {
	both := string(source) + string(target) // one allocation
	p.words = scan.AppendTokens(p.words[:0], both[:len(source)])
	n := len(p.words)
	p.words = scan.AppendTokens(p.words, both[len(source):])
	p.pair.Source, p.pair.Target = p.words[:n:n], p.words[n:]
}
