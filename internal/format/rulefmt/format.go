// Package rulefmt reads, writes and detects the text formats of synchronous rule tables. It works
// on one line at a time. The caller opens files, decompresses them and splits them into lines. The
// package interprets only ASCII bytes, so a table may be in any ASCII-compatible encoding.
//
// # Main types
//
// A [Format] comes from [Lookup] or [Detect], and its [Parser] reads a line at one of two levels.
// [Parser.Parse] is the fast one. It validates the line and returns a [Rule], which contains the
// permutation of the nonterminals and the raw text of the fields. [Parser.Decode] also splits the
// fields into symbols, scores and word links, and returns an [Entry]. [Format.AppendEntry] writes
// an Entry in another format, and [Format.AppendRule] writes a newly extracted rule. A [Sample]
// describes the scores in a table's first lines. A [Survey] finds out whether a decoder could use a
// whole grammar.
//
// # Terms
//
//   - A field is a part of a line between separators, which are usually "|||".
//   - A token is a run of bytes between ASCII spaces or tabs.
//   - A leaf is a word or a nonterminal, as opposed to an inner node of a tree.
//   - A column is a score that is identified by its position rather than by a name.
//   - The scale of a score says whether it is a probability, a logarithm or a cost (a negated
//     logarithm). A neutral score is a probability of 1, on any scale.
//   - The relative frequencies of a rule are p(target | source), p(source | target) and
//     p(rule | left-hand side).
//   - The tool of a format is the program that the format belongs to, such as the Moses decoder.
//   - The Hiero dialects are joshua, cdec and cicada, which refine the general format hiero.
//   - Binarization splits a rule into a top rule, which keeps the original left-hand side, and
//     virtual rules, which define the new nonterminals.
//
// # How a format is implemented
//
// Each format has a source file with three functions. The parse function reads the fields of a
// line, lists the nonterminals of both sides, and calls [Parser.link] to pair them into a
// permutation. The decode function lists the symbols of a line that parse has accepted. The write
// function lays out the fields, and passes the notation of each side to [writer.side]. The limits
// of the format's tool are described by a [tool], in tools.go.
package rulefmt

import (
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/catalog"
)

// A Format is one way to write rules as lines of text. Formats come from [Lookup] and [Detect].
// There is only one value for each format, so the pointers can be compared with ==.
type Format struct {
	// Name is the value of --format.
	Name string

	// Scale is the default scale of the format's scores: "probability", "cost" or "log". It is
	// empty for a format without scores.
	Scale string

	tool

	// parse fills in p.rule from p.line, which is never empty. To skip a line, such as a comment,
	// it fails with errNoRecord.
	parse func(p *Parser)

	// bars says whether the "|||" between fields needs spaces around it.
	bars separator

	// decode lists the symbols and scores of a line that parse has accepted.
	decode func(d *decoder)

	// general is set only for hiero, which accepts the lines of all the Hiero dialects.
	general bool

	// sign is set only for the Hiero dialects. It reports whether the line that p has just accepted
	// as hiero has a feature that is characteristic of this dialect.
	sign func(p *Parser) bool

	// write appends the line for w.rule. The rule's shape is always listed in keeps or flattens.
	write func(w *writer)

	// keeps lists the shapes of rule that the format can express in full. flattens lists the shapes
	// that it can write only by dropping the inner nodes of the tree.
	keeps, flattens []Shape

	// rewritable is set if write can also write an [Entry], with its scores and other fields.
	rewritable bool

	// counting says which symbols the positions in the format's word links count.
	counting counting

	// own is the loss to report when [Entry.own], the format-specific field, cannot be written.
	own Losses

	// negatesColumns is set for hiero, joshua and cdec, whose scale is cost. Joshua negates only
	// unnamed features, so named ones are logarithms by default. Scores are copied unchanged among
	// these three formats.
	negatesColumns bool

	// sparse is set if named scores are always logarithms, whatever the scale of the columns.
	sparse bool

	// header is the text that a file must have before its first rule.
	header string
}

// formats lists the formats in the order of detection: a line that several formats accept counts
// for the first of them. The xRs formats (isi and galley) come before moses, which would mistake a
// quoted "|||" for the end of a field.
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

// namesOf returns the comma-separated names of the formats that satisfy fits, for use in a message.
func namesOf(fits func(*Format) bool) string {
	fitting := slices.DeleteFunc(slices.Clone(formats), func(f *Format) bool { return !fits(f) })
	return strings.Join(catalog.Names(fitting), ", ")
}

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) { return catalog.Lookup("rule", formats, name) }

// WritableAs reports whether lines in format f can be copied unchanged to a file in format g. That
// is true if the formats are equal, or if f is hiero and g is a Hiero dialect.
func (f *Format) WritableAs(g *Format) bool {
	return f == g || f.general && g.sign != nil
}
