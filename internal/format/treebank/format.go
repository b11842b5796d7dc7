// Package treebank reads treebanks whose constituents may have gaps, a sentence
// at a time, and tells their formats apart by content.
//
// A format is two functions, in a file of its own: one reads it and one knows
// its first lines. A sentence that is damaged is reported and the next is read.
// Cycles and phrases without words are left for [lcfrs.Extractor] to find.
//
// Files, compression, encodings and line endings are the caller's business.
package treebank

import (
	"io"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/catalog"
)

// A Format is one way to write a treebank. Formats come from [Lookup] and
// [Detect]; each exists once, so == compares them.
type Format struct {
	// Name is the value of --format.
	Name string

	// Dependencies is set if Phrases[i] of a tree stands for Words[i] and all
	// that depends on it, and is labelled with its relation to its head.
	Dependencies bool

	// IsBoundary reports whether a file may be cut before a line, so that a
	// reader given only the lines from there on reads the same sentences. It is
	// nil for the XML formats, which are read whole.
	IsBoundary func(line []byte) bool

	read   func(src Source, b *builder) error
	claims func(lines [][]byte) bool
}

var formats = []*Format{conlluPlus, conllu, export, discbracket, tiger, alpino}

// String returns the format's name.
func (f *Format) String() string { return f.Name }

// Names returns the names of all formats.
func Names() []string { return catalog.Names(formats) }

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) { return catalog.Lookup("treebank", formats, name) }

// maxSample is the number of bytes after which detection stops parsing.
const maxSample = 256 << 10

// Detect returns the format of a file, given its first lines that are not blank,
// or nil unless they are clearly a treebank. Some sentences may be damaged, and
// the last may be cut short. Penn trees are no treebank in this sense.
func Detect(lines [][]byte) *Format {
	for _, f := range formats {
		if f.claims(lines) {
			return f
		}
	}
	return nil
}

// A Sentence is a tree, or the reason why there is none.
type Sentence struct {
	lcfrs.Tree

	// Line is where it begins, counting the lines given from 0.
	Line int64

	// Err is why it is broken, without the place. Tree then means nothing.
	Err error

	// Text is up to 64 KB of its lines, joined by newlines. For XML it is the
	// start tag, with only its id.
	Text []byte
}

// A Source gives a reader its input. Formats that have IsBoundary use NextLine
// and AtEnd, and the others Reader and Charset.
type Source struct {
	// NextLine returns the next line without its ending, valid until the next
	// call, or false at the end. A fault breaks the sentence that holds the line.
	NextLine func() (text []byte, fault error, ok bool)

	// AtEnd, once NextLine has returned false, reports whether that was the end
	// of the file, and not a cut at a boundary.
	AtEnd func() bool

	Reader io.Reader

	// Charset returns a reader that converts to UTF-8 from the encoding that an
	// XML declaration names. It must not read far ahead, since what it takes
	// counts against the limit on one token.
	Charset func(name string, r io.Reader) (io.Reader, error)
}

// Read calls visit with each sentence, good or broken. The sentence is valid
// until visit returns, and the strings in it for good.
//
// Errors of visit and of src.Reader are returned as they are. Read's own, for a
// file that is cut short or is not well-formed XML, is a [*LineError].
func (f *Format) Read(src Source, visit func(*Sentence) error) error {
	return f.read(src, &builder{visit: visit})
}

// A LineError is damage after which no more of a file can be read.
type LineError struct {
	Line int64 // from 0
	Err  error
}

// Error states the cause and not the place.
func (e *LineError) Error() string { return e.Err.Error() }

func (e *LineError) Unwrap() error { return e.Err }
