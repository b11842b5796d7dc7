package columnar

import (
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// A Copier writes cells of any type into some of the columns of a [Writer].
type Copier struct {
	w      *Writer
	routes []route
	// nulls contains the chunks of the output columns that have no input cell.
	nulls []*chunk
}

// A route sends the entries of one input leaf to the chunks that store them. There is usually one
// chunk. There are several if an all-null input column is written to a column with several leaves,
// and none if the input column is dropped.
type route struct {
	from *Type
	to   []*chunk
	// definitions maps each input definition level to an output level. The levels can differ
	// because a part that is required in the input may be optional in the output.
	definitions []byte
}

// Copier returns a Copier for the writer's columns from index first onwards, all of which must be
// nullable. cells describes the input cells of each row. Cell i is written to column
// first+places[i], whose type must have been merged with the cell's by [Unite]. The cell is dropped
// if places[i] is negative.
func (w *Writer) Copier(first int, cells []Field, places []int) *Copier {
	c, fields := &Copier{w: w}, w.fields[first:]
	for i, cell := range cells {
		if from := TypeOf(cell); places[i] >= 0 {
			c.addRoutes(from, fields[places[i]].Type, fields[places[i]].chunks, nil)
		} else {
			for _, leaf := range from.leaves {
				c.routes = append(c.routes, route{from: leaf})
			}
		}
	}
	for place, f := range fields {
		if !slices.Contains(places, place) {
			c.nulls = append(c.nulls, f.chunks...)
		}
	}
	return c
}

func (c *Copier) addRoutes(from, to *Type, chunks []*chunk, definitions []byte) {
	if !from.is(format.Required) {
		definitions = append(slices.Clip(definitions), to.definition-1)
	}
	if from.isLeaf() {
		present := to.definition
		if from.isNull() { // Only a damaged file has a value in an all-null column.
			present = max(present, 1) - 1
		}
		c.routes = append(c.routes, route{from, chunks, append(slices.Clip(definitions), present)})
	}
	for i, child := range from.children {
		n := len(to.children[i].leaves)
		c.addRoutes(child, to.children[i], chunks[:n], definitions)
		chunks = chunks[n:]
	}
}

// Copy writes cells, the concatenated cells of one row, to the writer's current row.
func (c *Copier) Copy(cells []byte) {
	c.w.unsettled += int64(len(cells))
	for i := range c.routes {
		r := &c.routes[i]
		e := entries{leaf: r.from, rest: cells}
		for more := true; more; more = e.next > 0 {
			repetition := e.next
			definition, value := e.cut()
			for _, to := range r.to {
				to.put(repetition, r.definitions[definition], value)
			}
		}
		cells = e.rest
	}
	for _, to := range c.nulls {
		to.put(0, 0, nil)
	}
}
