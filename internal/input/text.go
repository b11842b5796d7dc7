package input

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// text reads the lines that begin in the item's byte range.
func (s *scan) text() error {
	f := &s.item.File
	// Starting one byte early finds a line that begins exactly at Start.
	start, end := max(s.item.Start-1, 0), s.item.End
	if !f.seekable() {
		end = math.MaxInt64
	}
	lines, err := f.openLines(&meter{Reader: s.file.From(start), scan: s, left: s.item.Bytes}, start)
	if err != nil {
		return err
	}
	defer lines.close()
	if s.item.Start > 0 {
		lines.skipLine(end)
	}
	parser, err := s.newParser()
	if err != nil {
		return err
	}

	for ; lines.err == nil && lines.offset < end && lines.next(); s.receipt.Lines++ {
		switch err = s.between(lines.mark); {
		case err != nil:
		case lines.fault != nil:
			err = s.reject(lines.fault, lines.text)
		default:
			err = s.line(parser, lines.text, lines.ending)
		}
		if _, ok := errors.AsType[LineError](err); ok {
			return cmp.Or(s.countLinesBefore(), err)
		}
		if err != nil {
			return err
		}
	}
	return lines.err
}

func (s *scan) newParser() (*rulefmt.Parser, error) {
	// A file without a format has only blank lines, which any parser skips.
	format, err := rulefmt.Lookup(cmp.Or(s.item.File.Format, PermutationFormat))
	if err != nil {
		return nil, err
	}
	return format.NewParser(s.item.Start == 0), nil
}

// line parses the current line, and accepts, rejects or passes over it.
func (s *scan) line(parser *rulefmt.Parser, text, ending []byte) error {
	rule, err := parser.Parse(text)
	switch {
	case err != nil:
		return s.reject(err, text)
	case rule == nil:
		err = s.between(text)
	default:
		s.rule.Rule, s.rule.Text = *rule, text
		err = s.accept()
	}
	if err != nil {
		return err
	}
	return s.between(ending)
}

// countLinesBefore counts the lines of the file's earlier items. A job that
// finishes learns that from their receipts, but one that fails has to look.
func (s *scan) countLinesBefore() error {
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
	scan *scan
	left int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	done := min(int64(n), m.left)
	m.left -= done
	progress.Advance(m.scan.ctx, m.scan.reader.Stage, done)
	return n, err
}
