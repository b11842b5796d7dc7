package columnar

import (
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// A Copier gives some columns of a [Writer] their values from cells, whatever their types.
type Copier struct {
	w      *Writer
	routes []route
	// nulls are the leaves of the columns that no cell is for.
	nulls []*chunk
}

// A route takes the entries of a leaf to its chunk. A leaf that has only nulls may stand for several, and one
// that is not wanted has none.
type route struct {
	from *Type
	to   []*chunk
	// definitions has the level that each becomes, since more of the path may be optional.
	definitions []byte
}

// Copier returns one for the columns from first on, which can all be null. Each of some cells goes to the column
// at its place among those, whose type has been united with its own, or nowhere if that place is negative.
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
		if from.isNull() { // Only a damaged file has a value there.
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

// Copy gives the columns of the current row their values.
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
