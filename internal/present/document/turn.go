package document

import (
	"slices"
	"strings"
)

// Turned returns the cells of a table that sets too many things side by side, each under one of its top headings.
// For each column that those have, it makes a table with a row for each thing, under the heading what.
// A column that is under no heading becomes a row of the table before it. Blank columns are left out.
func (t *Table) Turned(what string) (tables []*Table) {
	heads := []Column{{Name: what, Left: true}}
	for _, row := range t.Rows {
		head := Column{Name: strings.ReplaceAll(row[0].Text, ", ", ",\n")}
		if name := t.Columns[0].label(); name != "" && row[0].Number != "" {
			head.Groups = []string{name}
		}
		heads = append(heads, head)
	}
	var turned *Table
	for i, c := range t.Columns[1:] {
		row := []Cell{{Text: unbreak(c.Name)}}
		if len(c.Groups) > 0 {
			row[0].Text, c.Groups = c.Groups[0], c.Groups[1:]
			title := t.Title + ": " + c.under(unbreak(c.Name))
			at := slices.IndexFunc(tables, func(t *Table) bool { return t.Title == title })
			if at < 0 {
				at, tables = len(tables), append(tables, &Table{Title: title, Wrapped: true, Columns: slices.Clone(heads)})
			}
			turned = tables[at]
		}
		for _, cells := range t.Rows {
			row = append(row, cells[1+i])
		}
		turned.Rows = append(turned.Rows, row)
	}
	for _, turned := range tables {
		turned.dropBlankColumns()
	}
	return tables
}

func (t *Table) dropBlankColumns() {
	for i := len(t.Columns) - 1; i > 0; i-- {
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[i].Text != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for j, row := range t.Rows {
			t.Rows[j] = slices.Delete(row, i, i+1)
		}
	}
}
