package input

import (
	"bytes"
	"io"
	"math"

	"github.com/rulefold/rulefold/internal/progress"
)

// openSplit returns a reader positioned before the first line that begins in the split's byte
// range. It also returns the offset at which that range ends.
func (s *reading) openSplit() (lines *lineReader, end int64, err error) {
	f := s.source
	if p := s.Piece; p != nil {
		lines = f.newLines(&meter{Reader: bytes.NewReader(p.Text), of: s, left: s.Bytes}, io.NopCloser(nil), 0)
		lines.count = p.LinesBefore
		return lines, math.MaxInt64, nil
	}
	// Starting one byte early finds a line that begins exactly at Start.
	start, end := max(s.Start-1, 0), s.End
	if !f.seekable() {
		end = math.MaxInt64
	}
	lines, err = f.openLines(&meter{Reader: s.file.Through(start, s.End), of: s, left: s.Bytes}, start)
	if err == nil && s.Start > 0 {
		lines.skipLine(end)
		lines.before = func() (int64, error) { return f.linesBefore(s.ctx, s.Start) }
	}
	return lines, end, err
}

// eachLine calls visit with each line that begins in the split's byte range.
func (s *reading) eachLine(visit func(*lineReader) error) error {
	lines, end, err := s.openSplit()
	if err != nil {
		return err
	}
	defer lines.close()
	for ; lines.offset < end && lines.next(); s.receipt.Lines++ {
		if lines.aside {
			s.receipt.Other++
			continue
		}
		s.nextLine(lines)
		if err := visit(lines); err != nil {
			return err
		}
	}
	return lines.err
}

// eachSoundLine is like eachLine, but it rejects each line that has a fault, such as being too
// long, instead of visiting it.
func (s *reading) eachSoundLine(visit func(text []byte) error) error {
	return s.eachLine(func(l *lineReader) error {
		if l.fault != nil {
			return s.reject(l.fault, l.text)
		}
		return visit(l.text)
	})
}

// A meter is a reader that reports the bytes read as progress. It reports at most left bytes, the
// split's share of the file.
type meter struct {
	io.Reader
	of   *reading
	left int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	done := min(int64(n), m.left)
	m.left -= done
	progress.Advance(m.of.ctx, m.of.Phase, done)
	return n, err
}
