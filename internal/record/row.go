package record

// A Row is what a record keeps of the table row that it was read from: its group, and the values of
// the user's other columns. Steps pass it along without interpreting it.
type Row struct {
	Group Key
	// Cells contains the values of Columns, concatenated in the encoding of package columnar. It is
	// empty if no later step needs them.
	Cells   []byte
	Columns []Column
}

// A Column describes one column of a user's table. Only package columnar interprets Type.
type Column = struct{ Name, Type string }

// Beside stores the [Row] of each record in a batch. All the rows are from one file, so they share
// Columns.
type Beside struct {
	Groups  []Key // sparse: omits the empty keys at its end
	Cells   List[byte]
	Columns []Column
}

func (b *Beside) set(row int, r *Row) {
	if set(&b.Groups, row, r.Group); len(r.Cells) > 0 {
		b.Cells.set(row, r.Cells)
		b.Columns = r.Columns
	}
}

func (b *Beside) at(row int) Row {
	if len(b.Columns) == 0 {
		return Row{Group: at(b.Groups, row)}
	}
	return Row{at(b.Groups, row), b.Cells.At(row), b.Columns}
}

func (b *Beside) size() int { return len(b.Cells.Values) }

func (b *Beside) room(h *Header) Beside {
	return Beside{Groups: room(h, b.Groups), Cells: b.Cells.room(h)}
}
