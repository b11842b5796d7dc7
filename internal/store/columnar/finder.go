package columnar

import "io"

// nearRows are quicker to decode than it is to read the header of every page.
const nearRows = 1 << 14

// A Finder reads single rows of a column of strings. It decodes only the page that holds a row, unless that is near the start
// of a group without an index of its pages. Asked for rows in order, it decodes no page twice.
type Finder struct {
	column Column
	r      io.ReaderAt
	pages  pageMap // of the last row's group, if it has starts
	open   *Scalars
	// That has the rows of the file from next up to end.
	next, end int64
}

// Finder returns one, which has to be closed.
func (c Column) Finder(r io.ReaderAt) *Finder { return &Finder{column: c, r: r} }

// At returns a row of the file, or "" for a null.
func (f *Finder) At(row int64) (_ string, err error) {
	if row < f.next || row >= f.end {
		err = f.seek(row)
	}
	var text []byte
	for ; f.next <= row && err == nil; f.next++ {
		text, err = f.open.Text()
	}
	return string(text), err
}

func (f *Finder) seek(row int64) error {
	f.Close()
	var first int64
	for group, g := range f.column.file.Groups() {
		if row >= first+g.Rows {
			first += g.Rows
			continue
		}
		in, m := f.column.file.Whole(group), &f.pages
		if m.starts == nil || m.whole.Group != group {
			if *m = (pageMap{Column: f.column, whole: in}); !m.readIndex(f.r) && (row-first < nearRows || m.fill(f.r) != nil) {
				m.starts, f.open, f.next, f.end = nil, f.column.Scalars(Sparing(f.r), in), first, first+min(g.Rows, max(nearRows, row-first+1))
				return nil
			}
		}
		end := m.starts[m.find(row-first)+1].before
		in.Spans = []Span{m.span(row-first, end)}
		f.open, f.next, f.end = f.column.Scalars(f.r, in), row, first+end
		return nil
	}
	return errNoMore
}

// Close releases the finder's buffers.
func (f *Finder) Close() {
	if f.open != nil {
		f.open.Close()
	}
	f.open, f.end = nil, 0
}
