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

	// Source and Target are both nil if the record has no place for words, or
	// leaves them out. An empty sentence is not nil.
	Source, Target []string

	// Links are in the order written, repeats included.
	Links []alignment.Link

	// Multitree is set if the record is one.
	Multitree *multitree.Node
}

// A Parser reads records of one format. It is not safe for concurrent use.
type Parser struct {
	format *Format
	keys   keyNames
	pair   Pair
	scored bool // the pair's links have a score after them
	score  float64

	// The rest is scratch space, kept so that parsing does not allocate.
	words     []string         // both sides of pair
	field     []alignment.Link // the result of ParseLinks
	listed    []bool           // see parseGIZA
	unescaped []byte           // one JSON string
	decoded   []byte           // both sides of a JSON object, as lines
	known     []alignment.Link // see markPossible
}

// NewParser returns a parser for f. Only jsonl has a use for keys. No state
// crosses records, so a file may be cut between any two.
func (f *Format) NewParser(keys Keys) *Parser {
	return &Parser{format: f, keys: keys.names()}
}

// Parse reads one record: a line without its ending, or several joined by "\n",
// as the format's [Grouping] has it. The Pair is valid until the next call, and
// the strings in it for good. What is no record, such as a comment, gives nil
// and no error. An error states the cause and not the place.
//
// Parse takes time linear in the length of the record, but for sorting the links of a
// JSON object that lists possible ones apart.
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

// splitSides sets the sides to the words of two texts.
func (p *Parser) splitSides(source, target []byte) {
	both := string(source) + string(target) // one allocation
	p.words = scan.AppendTokens(p.words[:0], both[:len(source)])
	n := len(p.words)
	p.words = scan.AppendTokens(p.words, both[len(source):])
	p.pair.Source, p.pair.Target = p.words[:n:n], p.words[n:]
}
