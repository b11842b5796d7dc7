package columnar

import "io"

// nearRows is how far into a row group a row counts as near the start. Decoding this many rows is
// quicker than reading every page header to locate the row's page.
const nearRows = 1 << 14

// A Finder looks up individual rows in a column of strings. It normally decodes only the page that
// contains the row. If the file has no page index and the row is near the start of its group, it
// decodes the group from the start instead. If rows are requested in increasing order, no page is
// decoded twice.
type Finder struct {
	column Column
	r      io.ReaderAt
	pages  pageMap // for the group of the last row; pages.starts is nil if it was not mapped
	open   *Scalars
	// open can read the file's rows from next up to end.
	next, end int64
}

// Finder returns a Finder that reads the column from r. The caller must close it.
func (c Column) Finder(r io.ReaderAt) *Finder { return &Finder{column: c, r: r} }

// At returns the string in the given row of the file, counted from 0, or "" for a null.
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
