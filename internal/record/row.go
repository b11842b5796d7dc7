package record

// A Row is what a record has of the row of a user's table that it was read from. Steps pass it on without looking into it.
type Row struct {
	Group Key
	// Cells has the values of the Columns, one after another, as package columnar encodes them.
	// It is empty if no later step has a use for them.
	Cells   []byte
	Columns []Column
}

// A Column is one of a user's table. Only package columnar knows what is in its Type.
type Column = struct{ Name, Type string }

// Beside has the [Row] of each record in a batch. Those are from one file.
type Beside struct {
	Groups  []Key // without the zeros at its end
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
