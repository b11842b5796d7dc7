// Package document describes tables and figures once, and writes them for a terminal
// or in any [Format]. It knows nothing of what they mean.
//
// Each format keeps a document's text from being taken for its markup. The text must
// be printable: valid UTF-8, and without control characters other than tabs.
package document

import "github.com/rulefold/rulefold/internal/present/figure"

// A Document is a sequence of blocks. A format leaves out those that it cannot show.
type Document struct {
	Title string
	// Caveat is what no reader should miss, even one who sees only a part.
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
	// Apart is set if it is not about the block before it.
	Apart bool
}

// Highlights repeat a few numbers from the tables, for a page to open with.
type Highlights []Highlight

// A Highlight is a number, and what it counts.
type Highlight struct{ Value, Label string }

// Charts repeat what tables say. Each has its own copy of the caveat.
type Charts []*figure.Chart

// A Gallery is a list of examples.
type Gallery struct {
	Title string
	// Hint follows the title on a terminal, and Key explains the drawings.
	Hint, Key string
	// Illustrative is set if the examples add only their drawings to a table.
	Illustrative bool
	Examples     []Example
}

// An Example is one record.
type Example struct {
	// Name ends in whatever is to part it from the Facts when they share a line.
	Name, Facts string
	// Lines are quoted as they are.
	Lines []string
	// Drawing is nil if the record is too large.
	Drawing *figure.Matrix
}

func (e Example) summary() string { return e.Name + " " + e.Facts }

func (Heading) isBlock()    {}
func (Note) isBlock()       {}
func (Highlights) isBlock() {}
func (Charts) isBlock()     {}
func (*Table) isBlock()     {}
func (*Gallery) isBlock()   {}

// text yields the blocks that mean something without pictures.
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
