package document

import (
	"fmt"
	"io"
	"math"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// Print writes the document as text for a terminal. It ignores write errors, so w should store
// them, as a [bufio.Writer] does.
func (d *Document) Print(w io.Writer) {
	first := true
	for block := range d.text {
		switch b := block.(type) {
		case Heading:
			if !first {
				fmt.Fprintln(w)
			}
			fmt.Fprintf(w, "== %s ==\n", b)
		case Note:
			if b.Apart {
				fmt.Fprintln(w)
			}
			fmt.Fprintln(w, b.Text)
		case *Table:
			b.Print(w)
		case *Gallery:
			b.print(w)
		}
		first = false
	}
}

func (g *Gallery) print(w io.Writer) {
	fmt.Fprintf(w, "\n%s", g.Title)
	if g.Hint != "" {
		fmt.Fprintf(w, " (%s)", g.Hint)
	}
	fmt.Fprintln(w)
	for _, e := range g.Examples {
		fmt.Fprintf(w, " %s\n", e.summary())
		for _, line := range e.Lines {
			fmt.Fprintf(w, "   %s\n", line)
		}
	}
}

// Print writes the table as text for a terminal. Like [Document.Print], it ignores write errors.
func (t *Table) Print(w io.Writer) {
	if t.Wrapped {
		for part := range t.parts(math.MaxInt) {
			part.Print(w)
		}
		return
	}
	out := t.pretty(func(s string) string { return s })
	style := table.StyleLight
	style.Format.Header = text.FormatDefault
	style.Options = table.Options{SeparateHeader: true}
	out.SetStyle(style)
	out.SuppressTrailingSpaces()
	for _, spans := range t.header() {
		var row table.Row
		for _, s := range spans {
			row = append(row, s.Text)
			for range s.Columns - 1 {
				row = append(row, "")
			}
		}
		out.AppendHeader(row)
	}
	if t.Title != "" && !t.Untitled {
		fmt.Fprintf(w, "\n%s\n", t.Title)
	}
	fmt.Fprintln(w, out.Render())
}

// pretty returns a go-pretty table that contains the rows, escaped by escape, but no headings.
func (t *Table) pretty(escape func(string) string) table.Writer {
	out := table.NewWriter()
	configs := make([]table.ColumnConfig, len(t.Columns))
	for i, c := range t.Columns {
		align := text.AlignRight
		if c.Left {
			align = text.AlignLeft
		}
		configs[i] = table.ColumnConfig{Number: i + 1, Align: align, AlignHeader: align, VAlignHeader: text.VAlignBottom}
	}
	out.SetColumnConfigs(configs)
	for _, cells := range t.Rows {
		row := make(table.Row, len(cells))
		for i, cell := range cells {
			row[i] = escape(cell.Text)
		}
		out.AppendRow(row)
	}
	return out
}
