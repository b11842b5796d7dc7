package columnar

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
)

var errNoMore = errors.New("a row past the end of its row group was asked for")

// Scalars reads a column of strings or numbers in one row group, row by row. The
// caller asks for no more rows than the group has. A nil Scalars stands for a
// column that the file lacks, and reads as nulls.
type Scalars struct {
	pages  *pages
	reader parquet.ValueReader // of the current page
	buf    [256]parquet.Value
	ready  []parquet.Value
	rows   int64
}

// Scalars returns a reader of the column, for [ReadScalars] or for the caller to
// close.
func (c Column) Scalars(r io.ReaderAt, group int) *Scalars {
	return &Scalars{pages: c.pages(r, group)}
}

func (s *Scalars) next() (parquet.Value, error) {
	if s == nil {
		return parquet.NullValue(), nil
	}
	for len(s.ready) == 0 {
		if err := s.fill(); err != nil {
			return parquet.NullValue(), err
		}
	}
	v := s.ready[0]
	s.ready = s.ready[1:]
	s.rows++
	return v, nil
}

// Text returns the next row's string, which is valid until the next call. It is
// nil for a null, and only then.
func (s *Scalars) Text() ([]byte, error) {
	v, err := s.next()
	if v.IsNull() {
		return nil, err
	}
	if b := v.ByteArray(); b != nil {
		return b, nil
	}
	return []byte{}, nil
}

// Whole returns the next row's number, and whether it is a whole one.
func (s *Scalars) Whole() (n int64, whole bool, err error) {
	v, err := s.next()
	var f float64
	switch v.Kind() {
	case parquet.Int32:
		return int64(v.Int32()), true, nil
	case parquet.Int64:
		return v.Int64(), true, nil
	case parquet.Float:
		f = float64(v.Float())
	case parquet.Double:
		f = v.Double()
	default:
		return 0, false, err
	}
	return int64(f), f == math.Trunc(f) && math.Abs(f) < 1<<53, nil
}

func (s *Scalars) fill() (err error) {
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

// ReadScalars calls read, which reads every row of the columns, and then checks
// that they had no more and closes them.
func ReadScalars(columns []*Scalars, read func() error) error {
	err := read()
	for _, s := range columns {
		if s == nil {
			continue
		}
		if rows := s.rows; err == nil {
			if _, end := s.next(); !errors.Is(end, errNoMore) {
				err = cmp.Or(end, s.pages.finish(rows+1))
			}
		}
		s.Close()
	}
	return err
}

// Close releases the reader's buffers.
func (s *Scalars) Close() { s.pages.close() }

// StringAt returns one row of a string column, or "" for a null. It reads only
// the page that holds the row, if the file has an index of its pages.
func (c Column) StringAt(r io.ReaderAt, row int64) (_ string, err error) {
	defer survive(&err)
	group, groups := 0, c.file.Groups()
	for ; row >= groups[group].Rows; group++ {
		row -= groups[group].Rows
	}
	_, _ = c.chunk(group).OffsetIndexFrom(r)        // Seeking works without it, more slowly.
	s := c.Scalars(struct{ io.ReaderAt }{r}, group) // so that nothing is fetched past its page
	defer s.Close()
	if err := s.pages.reader.SeekToRow(row); err != nil {
		return "", damaged(err)
	}
	s.rows = row
	b, err := s.Text()
	return string(b), err
}
