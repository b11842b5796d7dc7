package report

import (
	"strconv"

	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/schemas"
)

// A grid builds a table column by column. Each row describes one value of type R.
type grid[R any] struct {
	columns []document.Column
	cells   []func(R) cell
}

// add appends a column whose cells are computed by of. The name follows the conventions of
// [columns].
func (g *grid[R]) add(groups []string, name string, of func(R) cell) {
	g.columns = append(g.columns, columnsUnder(groups, name)...)
	g.cells = append(g.cells, of)
}

func (g *grid[R]) table(title string, rows []R) *document.Table {
	t := &document.Table{Title: title, Columns: g.columns, Rows: make([][]cell, len(rows))}
	for i, row := range rows {
		for _, of := range g.cells {
			t.Rows[i] = append(t.Rows[i], of(row))
		}
	}
	return t
}

// A tally is a grid that shows histograms side by side, with a row for each value that occurs in
// any of them.
type tally struct {
	grid[int]
	all schemas.Histogram
}

func newTally(quantity string) *tally {
	t := new(tally)
	t.add(nil, quantity, func(value int) cell { return cell{Text: strconv.Itoa(value), Number: strconv.Itoa(value)} })
	return t
}

// addCounts appends a column with the counts of h, and makes sure that each value of h has a row.
func (t *tally) addCounts(groups []string, name string, h schemas.Histogram, show func(int64) cell) {
	t.all.Merge(h)
	t.add(groups, name, func(value int) cell { return show(h[value]) })
}

func (t *tally) table(title string) *document.Table { return t.grid.table(title, t.all.Values()) }
