// Package rulefmt reads and writes the text formats of synchronous rule tables,
// a line at a time, and tells them apart by their content.
//
// A format is three functions, in a file of their own. One reads the fields of a line,
// lists the nonterminals of the two sides, and has [Parser.link] pair them into
// a permutation. The second lists the symbols of a line that the first has
// accepted. The third lays the fields out, and gives [writer.side] the
// notation of each side. What the program behind a format demands of a grammar is
// its [tool]. Only ASCII is ever interpreted, so a table may be in any encoding
// that leaves ASCII alone.
//
// Files, compression and the splitting of lines are the caller's business.
package rulefmt

import (
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/catalog"
)

// A Format is one way to write rules as lines of text. Formats come from
// [Lookup] and [Detect]; each exists once, so == compares them.
type Format struct {
	// Name is the value of --format.
	Name string

	// Scale is what the scores usually are: "probability", "cost" or "log".
	// It is empty for a format without scores.
	Scale string

	tool

	// parse fills in p.rule from p.line, which is not empty. It fails with
	// errNoRecord for a line to skip.
	parse func(p *Parser)

	// bars is the convention for what is between its fields.
	bars separator

	// decode lists the symbols and scores of a line that parse has accepted.
	decode func(d *decoder)

	// general is set for hiero, which stands for any of its dialects.
	general bool

	// sign is set for the dialects of hiero. It reports whether the line that
	// p has just accepted as hiero gives this dialect away.
	sign func(p *Parser) bool

	// write appends the line for w.rule, whose shape is in keeps or flattens.
	write func(w *writer)

	// keeps lists the shapes that are written whole, and flattens those that
	// lose the inner nodes of their tree.
	keeps, flattens []Shape

	// rewritable says that write can lay out the fields of an [Entry].
	rewritable bool

	// counting is that of the format's word links.
	counting counting

	// own names what is lost with an entry's own field.
	own Losses

	// negatesColumns is set for hiero and the dialects whose scale is cost. Joshua
	// negates unnamed features only, and numbers move among these unchanged.
	negatesColumns bool

	// sparse says that named scores are logarithms, whatever the columns are.
	sparse bool

	// header is the text before the first rule.
	header string
}

// formats is in the order of detection: a line that several formats accept
// counts for the first. xRs comes before Moses, which would take a quoted "|||"
// for the end of a field.
var formats = []*Format{
	hiero,
	joshua,
	cdec,
	isi,
	galley,
	moses,
	travatar,
	tiburon,
	niutrans,
	cicada,
	permutation,
}

// String returns the format's name.
func (f *Format) String() string { return f.Name }

// Names returns the names of all formats.
func Names() []string { return catalog.Names(formats) }

// namesOf lists the formats that fit, for a message.
func namesOf(fits func(*Format) bool) string {
	fitting := slices.DeleteFunc(slices.Clone(formats), func(f *Format) bool { return !fits(f) })
	return strings.Join(catalog.Names(fitting), ", ")
}

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) { return catalog.Lookup("rule", formats, name) }

// WritableAs reports whether lines of f, unchanged, are lines of g too.
func (f *Format) WritableAs(g *Format) bool {
	return f == g || f.general && g.sign != nil
}
