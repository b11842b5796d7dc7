// Package alignfmt reads, writes and detects the text formats of word alignments, one sentence pair
// at a time. It also reads the files of sentences that accompany an alignment.
//
// A [Format] comes from [Lookup] or [Detect]. Its [Parser] turns a record into a [Pair], and
// [Format.AppendPair] does the reverse. A record is the text of one sentence pair: one line in most
// formats, and several lines in giza and naacl (see [Grouping]). Words are never decoded, so a file
// may be in any ASCII-compatible encoding.
//
// The caller reads files and groups their lines into records. It also decides the index base
// (whether positions count from 0 or from 1), and checks that links lie within their sentences.
//
// Each format has a source file with three functions: parse reads a record, write appends one, and
// weigh says whether a line looks like the format.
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
	ByHeader            // a line that satisfies [IsHeader], and the lines up to the next header
	ByNumber            // the lines that have the same [SentenceNumber]
)

// A Format is one way to write aligned sentence pairs as text. Formats come from [Lookup] and
// [Detect]. There is only one value for each format, so the pointers can be compared with ==.
type Format struct {
	// Name is the value of --format.
	Name string

	// Words is set if records contain the two sentences. Among these formats, only jsonl allows a
	// record to omit them.
	Words bool

	// Based is set if the format defines its index base, in which case the parser converts links to
	// 0-based. Otherwise the parser returns the indices as they are written.
	Based bool

	// Unlinked is set if the format has no links.
	Unlinked bool

	Grouping Grouping

	// parse fills in p.pair. It returns errNoRecord for a record to skip.
	parse func(p *Parser, record []byte) error

	// write appends the record of a pair, with its final newline.
	write func(dst []byte, p *Pair) ([]byte, error)

	// weigh says whether a non-blank line is evidence for or against this format. p is a parser for
	// this format.
	weigh func(p *Parser, line []byte) evidence
}

// formats lists the formats in the order of detection. A tie goes to the earlier format, so the
// formats that judge a line without parsing it come last.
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

// Names returns the names of the general-purpose alignment formats. It omits [Multitrees], [Bitext]
// and [Sentences].
func Names() []string { return catalog.Names(formats) }

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) {
	return catalog.Lookup("alignment", slices.Concat(formats, []*Format{Multitrees, Bitext, Sentences}), name)
}

// AppendPair appends the record of p, with its final newline. The links must be 0-based, and
// formats that number their pairs require a non-negative ID. If f cannot express the pair,
// AppendPair returns dst unchanged and an error.
func (f *Format) AppendPair(dst []byte, p *Pair) ([]byte, error) {
	out, err := f.write(dst, p)
	if err != nil {
		return dst, fmt.Errorf("the %s format cannot represent the pair: %w", f.Name, err)
	}
	return out, nil
}
