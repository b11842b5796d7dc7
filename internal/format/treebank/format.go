// Package treebank reads and detects treebanks whose constituents may be discontinuous.
//
// A [Format] comes from [Lookup] or [Detect]. [Format.Read] reads from a [Source], and produces one
// [Sentence] at a time. A damaged ("broken") sentence is reported in its Err, and reading continues
// with the next. The readers do not check for cycles or for phrases without words, which
// [lcfrs.Extractor] finds. The caller handles files, compression, encodings and line endings.
//
// Each format has a source file with two functions: read reads its sentences, and claims recognizes
// it from a file's first lines.
package treebank

import (
	"io"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/catalog"
)

// A Format is one way to write a treebank. Formats come from [Lookup] and [Detect]. There is only
// one value for each format, so the pointers can be compared with ==.
type Format struct {
	// Name is the value of --format.
	Name string

	// Dependencies is set for dependency treebanks. Phrases[i] of a tree then represents Words[i]
	// together with all its dependents, and its label is the word's relation to its head.
	Dependencies bool

	// IsBoundary reports whether a file may be cut just before line, so that reading the two pieces
	// separately gives the same sentences. It is nil for the XML formats, which are always read
	// whole.
	IsBoundary func(line []byte) bool

	read   func(src Source, b *builder) error
	claims func(lines [][]byte) bool
}

var formats = []*Format{conlluPlus, conllu, export, discbracket, tiger, alpino, unindented, pennTrees}

// String returns the format's name.
func (f *Format) String() string { return f.Name }

// Names returns the names of all formats.
func Names() []string { return catalog.Names(formats) }

// Lookup returns the format of the given name.
func Lookup(name string) (*Format, error) { return catalog.Lookup("treebank", formats, name) }

// maxSample is the number of bytes after which detection stops parsing.
const maxSample = 256 << 10

// Detect returns the format of a file, given its first non-blank lines. It returns nil unless the
// lines are clearly a treebank in one of this package's formats.
// Some sentences may be damaged, and the last may be truncated.
func Detect(lines [][]byte) *Format {
	for _, f := range formats {
		if f.claims(lines) {
			return f
		}
	}
	return nil
}

// A Sentence is a tree, or the reason why the tree could not be read.
type Sentence struct {
	lcfrs.Tree
	// WordEdges and PhraseEdges have an element for each of the tree's Words and Phrases.
	WordEdges, PhraseEdges []Edge

	// Line is the sentence's first line, counting from 0 at the start of the [Source].
	Line int64

	// Err says why the sentence is broken, without a file or line number. If it is set, Tree is
	// meaningless.
	Err error

	// Text is the first 64 KB of the sentence's lines, joined by newlines. For XML it is the
	// sentence's start tag, with no attribute but the id.
	Text []byte
}

// An Edge describes the role of a word or a phrase in its parent.
type Edge struct {
	// Function is an edge label or the function tags, such as SB or LOC-CLR, or else empty.
	Function string
	// Head is set by the job that finds heads, never by a reader.
	Head bool
}

// A Source supplies the input for [Format.Read]. Formats that have IsBoundary use NextLine and
// AtEnd. The XML formats use Reader and Charset.
type Source struct {
	// NextLine returns the next line without its ending, or ok == false at the end of the input.
	// The text is valid until the next call. A non-nil fault marks the sentence that contains the
	// line as broken.
	NextLine func() (text []byte, fault error, ok bool)

	// AtEnd is called after NextLine has returned false. It reports whether the input ended at the
	// end of the file, rather than at a boundary where the file was cut.
	AtEnd func() bool

	Reader io.Reader

	// Charset returns a reader that converts r to UTF-8 from the encoding that an XML declaration
	// names. The reader must not read far ahead, because what it reads counts against the size
	// limit for one token.
	Charset func(name string, r io.Reader) (io.Reader, error)
}

// Read calls visit with each sentence, including broken ones. The sentence is valid until visit
// returns, but the strings in it remain valid.
//
// Errors from visit and from src.Reader are returned unchanged. If the file is truncated or is not
// well-formed XML, Read returns a [*LineError].
func (f *Format) Read(src Source, visit func(*Sentence) error) error {
	return f.read(src, &builder{visit: visit})
}

// A LineError reports damage that prevents reading the rest of a file.
type LineError struct {
	Line int64 // from 0
	Err  error
}

// Error returns the cause, without the line number.
func (e *LineError) Error() string { return e.Err.Error() }

func (e *LineError) Unwrap() error { return e.Err }
