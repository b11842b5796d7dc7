// Package alignfmt reads and writes the text formats of word alignments, a
// sentence pair at a time, and tells them apart by their content. It also reads
// the sentences that come in files beside an alignment.
//
// A format is three functions, in a file of its own: one parses a record, one
// writes it, and one knows a line of it. Words are never decoded, so a file may
// be in any encoding that leaves ASCII alone.
//
// Files, the gathering of lines into records, the index base and the checking
// of links against their sentences are the caller's business.
package alignfmt

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/catalog"
)

// A Grouping says which lines of a file make one record.
type Grouping uint8

// The groupings.
const (
	OnePerLine Grouping = iota
	ByHeader            // a line that satisfies [IsHeader], and those up to the next
	ByNumber            // the lines that have the same [SentenceNumber]
)

// A Format is one way to write aligned sentence pairs as text. Formats come
// from [Lookup] and [Detect]; each exists once, so == compares them.
type Format struct {
	// Name is the value of --format.
	Name string

	// Words is set if a record has room for its sentences. Only a record of
	// jsonl may leave them out.
	Words bool

	// Based is set if the format fixes the index base, so that the parser gives
	// 0-based links. Otherwise it gives the indices as they are written.
	Based bool

	// Unlinked is set if a record has no place for links.
	Unlinked bool

	Grouping Grouping

	// parse fills in p.pair. It returns errNoRecord for a record to skip.
	parse func(p *Parser, record []byte) error

	// write appends the record of a pair, with its final newline.
	write func(dst []byte, p *Pair) ([]byte, error)

	// weigh says what one line that is not blank tells of its file. p is a
	// parser for this format.
	weigh func(p *Parser, line []byte) evidence
}

// formats is in the order of detection: a tie goes to the first, so those that
// know a line by its look alone come last.
var formats = []*Format{
	pharaoh,
	naacl,
	tsv,
	bitextLinks,
	jsonl,
	symal,
	giza,
}

// String returns the format's name.
func (f *Format) String() string { return f.Name }

// Names returns the names of the formats that can hold any alignment.
func Names() []string { return catalog.Names(formats) }

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) {
	return catalog.Lookup("alignment", slices.Concat(formats, []*Format{Multitrees, Bitext, Sentences}), name)
}

// AppendPair appends the record of p, with its final newline. The links must be
// 0-based and the ID not negative. If f cannot hold the pair, AppendPair returns
// dst as it was, and the reason.
func (f *Format) AppendPair(dst []byte, p *Pair) ([]byte, error) {
	out, err := f.write(dst, p)
	if err != nil {
		return dst, fmt.Errorf("%s cannot hold the pair: %w", f.Name, err)
	}
	return out, nil
}
