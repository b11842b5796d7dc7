package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/compression"
)

// MaxLineBytes is the limit on a line. Real rules have hundreds of bytes; this
// admits a permutation of a million numbers, and bounds a reader's memory.
const MaxLineBytes = 16 << 20

var errTooLong = fmt.Errorf("the line is longer than the limit of %d bytes", MaxLineBytes)

const bufferBytes = 256 << 10

// seekable reports whether the file's lines can be read from any offset.
func (f *File) seekable() bool { return f.Compression == "" && f.Encoding == "" }

func (f *File) newline() byte {
	if f.BareCR {
		return '\r'
	}
	return '\n'
}

// decompress returns the content of the file that r reads. Decompression runs
// a buffer ahead on its own goroutine, which is all the parallelism that a
// compressed stream allows.
func (f *File) decompress(r io.Reader) (io.ReadCloser, error) {
	if f.Compression == "" {
		return io.NopCloser(r), nil
	}
	d, err := compression.NewReader(f.Compression, r)
	if err != nil {
		return nil, f.damaged(err)
	}
	out, in := io.Pipe()
	go func() {
		w := bufio.NewWriterSize(in, bufferBytes)
		_, err := io.Copy(w, struct{ io.Reader }{d})
		if err = errors.Join(err, d.Close()); err != nil {
			in.CloseWithError(f.damaged(err))
			return
		}
		in.CloseWithError(w.Flush())
	}()
	return out, nil
}

func (f *File) damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s file is cut short", f.Compression)
	}
	return fmt.Errorf("cannot decompress the %s file: %w", f.Compression, err)
}

// A lineReader reads lines of bounded length.
type lineReader struct {
	source  io.Closer
	r       *bufio.Reader
	newline byte
	long    []byte // backs a line that is longer than r's buffer

	// The current line is mark, text and ending. If it is tooLong, text is
	// only its beginning.
	mark, text, ending []byte
	tooLong            bool
	offset             int64 // of the next line
	err                error
}

// openLines reads the file's lines from r, which stands at the given offset.
func (f *File) openLines(r io.Reader, offset int64) (*lineReader, error) {
	content, err := f.decompress(r)
	if err != nil {
		return nil, err
	}
	return &lineReader{source: content, r: bufio.NewReaderSize(f.decode(content), bufferBytes), newline: f.newline(), offset: offset}, nil
}

func (l *lineReader) close() { _ = l.source.Close() } // It only stops the decompressor.

// next moves to the next line. It returns false at the end, or on an error.
func (l *lineReader) next() bool {
	start := l.offset
	line, err := l.r.ReadSlice(l.newline)
	l.offset += int64(len(line))
	if err != nil {
		if line, l.err = l.finish(line, err); l.err != nil || len(line) == 0 {
			return false
		}
	}
	l.mark = nil
	if start == 0 && bytes.HasPrefix(line, []byte(BOM)) {
		l.mark, line = line[:len(BOM)], line[len(BOM):]
	}
	l.text, l.ending = cutLineEnding(line)
	l.tooLong = len(l.text) > MaxLineBytes
	return true
}

// finish reads the rest of a line that filled the buffer or ended the file.
func (l *lineReader) finish(line []byte, err error) ([]byte, error) {
	l.long = append(l.long[:0], line...)
	for errors.Is(err, bufio.ErrBufferFull) {
		line, err = l.r.ReadSlice(l.newline)
		l.offset += int64(len(line))
		if len(l.long) <= MaxLineBytes+bufferBytes {
			l.long = append(l.long, line...)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return l.long, err
}

// skipLine passes the next line ending, but gives up at the offset limit, so
// that a huge line is not scanned by every item that begins inside it.
func (l *lineReader) skipLine(limit int64) {
	for err := bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull) && l.offset < limit; {
		var part []byte
		part, err = l.r.ReadSlice(l.newline)
		l.offset += int64(len(part))
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) && !errors.Is(err, io.EOF) {
			l.err = err
		}
	}
}

// cutLineEnding splits off a final LF, CRLF or CR.
func cutLineEnding(line []byte) (text, ending []byte) {
	n := len(line)
	if n > 0 && line[n-1] == '\n' {
		n--
	}
	for n > 0 && line[n-1] == '\r' {
		n--
	}
	return line[:n], line[n:]
}
