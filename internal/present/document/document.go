// Package document lays out reports. A caller describes a report once, as a [Document] made of
// tables, notes and figures. The document can then be printed for a terminal, or written as a file
// in any [Format]. The package knows nothing about grammars.
//
// Each format escapes the document's text, so that the text is never interpreted as markup. Callers
// must supply printable text: valid UTF-8, with no control characters other than tabs.
package document

import "github.com/rulefold/rulefold/internal/present/figure"

// A Document is a sequence of blocks. Each format skips the blocks that it cannot show.
type Document struct {
	Title string
	// Caveat is a warning such as "Synthetic data". It must reach even a reader who sees only part
	// of the document, so LaTeX repeats it on every table.
	Caveat string
	Blocks []Block
}

// A Block is a [Heading], [Note], [Highlights], [Charts], *[Table] or *[Gallery].
type Block interface{ isBlock() }

// Add appends blocks.
func (d *Document) Add(blocks ...Block) { d.Blocks = append(d.Blocks, blocks...) }

// A Heading begins a section.
type Heading string

// A Note is a sentence or two.
type Note struct {
	Text string
	// Apart means that the note is not about the preceding block, and is set apart from it.
	Apart bool
}

// Highlights are a few headline numbers from the tables, shown at the top of an HTML page.
type Highlights []Highlight

// A Highlight is a number and a label that says what it measures.
type Highlight struct{ Value, Label string }

// Charts show data from the tables as pictures. Each chart carries its own copy of the caveat.
type Charts []*figure.Chart

// A Gallery is a list of examples.
type Gallery struct {
	Title string
	// Hint is printed after the title, on a terminal only. Key is the legend for the drawings.
	Hint, Key string
	// Illustrative means that the examples repeat a table and add only drawings. Formats without
	// drawings skip such a gallery.
	Illustrative bool
	Examples     []Example
}

// An Example is one record in a [Gallery].
type Example struct {
	// Name and Facts make up the example's heading. Some formats print them on one line, so Name
	// should end with a separator such as a colon.
	Name, Facts string
	// Lines contain the text of the record, which is shown verbatim.
	Lines []string
	// Drawing is nil if the record is too large to draw.
	Drawing *figure.Matrix
}

func (e Example) summary() string { return e.Name + " " + e.Facts }

func (Heading) isBlock()    {}
func (Note) isBlock()       {}
func (Highlights) isBlock() {}
func (Charts) isBlock()     {}
func (*Table) isBlock()     {}
func (*Gallery) isBlock()   {}

// text yields the blocks for a format without pictures. It skips highlights, charts and
// illustrative galleries.
func (d *Document) text(yield func(Block) bool) {
	for _, block := range d.Blocks {
		switch b := block.(type) {
		case Highlights, Charts:
			continue
		case *Gallery:
			if b.Illustrative {
				continue
			}
		}
		if !yield(block) {
			return
		}
	}
}
