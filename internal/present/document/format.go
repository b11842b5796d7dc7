package document

import (
	"bufio"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/present/figure"
)

// A Format writes a document as a file.
type Format func(io.Writer, *Document) error

// Formats maps each file extension to its format.
var Formats = map[string]Format{
	".html": writeHTML,
	".md":   buffered(writeMarkdown),
	".csv":  buffered(writeCSV),
	".tex":  buffered(writeLaTeX),
	".svg":  buffered(func(w io.Writer, d *Document) { fmt.Fprint(w, d.sheet().SVG()) }),
	".pdf":  func(w io.Writer, d *Document) error { return d.sheet().WritePDF(w) },
}

// buffered makes a Format from a function that ignores write errors. The buffer stores the first
// error, and Flush returns it.
func buffered(write func(io.Writer, *Document)) Format {
	return func(w io.Writer, d *Document) error {
		b := bufio.NewWriter(w)
		write(b, d)
		return b.Flush()
	}
}

// sheet collects all the document's charts.
func (d *Document) sheet() (sheet figure.Sheet) {
	for _, block := range d.Blocks {
		charts, _ := block.(Charts)
		sheet = append(sheet, charts...)
	}
	return sheet
}
