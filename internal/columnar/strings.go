package columnar

import (
	"cmp"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
)

var errNoMore = errors.New("a row past the end of its row group was asked for")

// Strings reads a string column of one row group, row by row.
type Strings struct {
	pages  *pages
	reader parquet.ValueReader // of the current page
	buf    [256]parquet.Value
	ready  []parquet.Value
	rows   int64
}

// Strings returns a reader of the column, which the caller must close.
func (c Column) Strings(r io.ReaderAt, group int) *Strings {
	return &Strings{pages: c.pages(r, group)}
}

// Next returns the next row's string, which is valid until the next call. It
// is nil for a null, and only then. The caller asks for no more rows than the
// row group has.
func (s *Strings) Next() ([]byte, error) {
	for len(s.ready) == 0 {
		if err := s.fill(); err != nil {
			return nil, err
		}
	}
	v := s.ready[0]
	s.ready = s.ready[1:]
	s.rows++
	if v.IsNull() {
		return nil, nil
	}
	if b := v.ByteArray(); b != nil {
		return b, nil
	}
	return []byte{}, nil
}

func (s *Strings) fill() (err error) {
	defer survive(&err)
	if s.reader != nil {
		// A page is already in memory, so its only error is its end.
		if n, _ := s.reader.ReadValues(s.buf[:]); n > 0 {
			s.ready = s.buf[:n]
			return nil
		}
	}
	more, err := s.pages.next()
	if !more {
		return cmp.Or(err, s.pages.finish(s.rows), errNoMore)
	}
	s.reader = s.pages.page.Values()
	return nil
}

// Finish returns an error unless the rows read are all that the column has.
func (s *Strings) Finish() error {
	rows := s.rows
	if _, err := s.Next(); !errors.Is(err, errNoMore) {
		return cmp.Or(err, s.pages.finish(rows+1))
	}
	return nil
}

// Close releases the reader's buffers.
func (s *Strings) Close() { s.pages.close() }

// StringAt returns one row of a string column, or "" for a null. It reads only
// the page that holds the row, if the file has an index of its pages.
func (c Column) StringAt(r io.ReaderAt, row int64) (_ string, err error) {
	defer survive(&err)
	group, groups := 0, c.file.Groups()
	for ; row >= groups[group].Rows; group++ {
		row -= groups[group].Rows
	}
	_, _ = c.chunk(group).OffsetIndexFrom(r) // Seeking works without it, more slowly.
	s := c.Strings(r, group)
	defer s.Close()
	if err := s.pages.reader.SeekToRow(row); err != nil {
		return "", damaged(err)
	}
	s.rows = row
	b, err := s.Next()
	return string(b), err
}
