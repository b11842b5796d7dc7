package input

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/rulefold/rulefold/internal/progress"
)

// openItem returns a reader that stands before the first line to begin in the
// item's byte range, and the end of that range.
func (s *reading) openItem() (lines *lineReader, end int64, err error) {
	f := &s.item.File
	// Starting one byte early finds a line that begins exactly at Start.
	start, end := max(s.item.Start-1, 0), s.item.End
	if !f.seekable() {
		end = math.MaxInt64
	}
	lines, err = f.openLines(&meter{Reader: s.file.Through(start, s.item.End), of: s, left: s.item.Bytes}, start)
	if err == nil && s.item.Start > 0 {
		lines.skipLine(end)
		lines.before = func() (int64, error) {
			err := s.countLinesBefore()
			return s.linesBefore, err
		}
	}
	return lines, end, err
}

// eachLine calls visit with each line that begins in the item's byte range.
func (s *reading) eachLine(visit func(*lineReader) error) error {
	lines, end, err := s.openItem()
	if err != nil {
		return err
	}
	defer lines.close()
	for ; lines.offset < end && lines.next(); s.receipt.Lines++ {
		if lines.aside {
			s.receipt.Other++
		} else if err := visit(lines); err != nil {
			if _, ok := errors.AsType[LineError](err); ok {
				return cmp.Or(s.countLinesBefore(), err)
			}
			return err
		}
	}
	return lines.err
}

// countLinesBefore counts the lines of the file's earlier items. A job that
// finishes learns that from their receipts, but one that fails has to look.
func (s *reading) countLinesBefore() error {
	if s.item.Start == 0 {
		return nil
	}
	s.linesBefore = 1 // the line that is open at Start-1
	r, buf := io.LimitReader(s.file.From(0), s.item.Start-1), make([]byte, bufferBytes)
	for {
		n, err := r.Read(buf)
		s.linesBefore += int64(bytes.Count(buf[:n], []byte{s.item.File.newline()}))
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// A meter reports the bytes read as progress, up to the item's share.
type meter struct {
	io.Reader
	of   *reading
	left int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	done := min(int64(n), m.left)
	m.left -= done
	progress.Advance(m.of.ctx, m.of.Stage, done)
	return n, err
}
