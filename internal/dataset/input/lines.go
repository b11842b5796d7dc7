package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// MaxLineBytes is the maximum length of a line, which bounds the memory that a reader uses. Real
// rules are a few hundred bytes long. The limit is large enough for a permutation of a million
// numbers.
const MaxLineBytes = 16 << 20

// keptBytes is how much of a line that exceeds MaxLineBytes is saved in the rejects file.
const keptBytes = 1024

var (
	errTooLong      = fmt.Errorf("the line is longer than the limit of %d bytes", MaxLineBytes)
	errMixedEndings = errors.New("the line has a line ending (CR or LF) inside it")
)

const bufferBytes = 256 << 10

// seekable reports whether the file's lines can be read starting from any byte offset. This is
// false for a sheet, because only the preceding lines show whether a line is a title or the
// continuation of a quoted cell.
func (t *Text) seekable() bool {
	return t.Compression == "" && t.Encoding == "" && t.Sheet == nil && !t.Array
}

func (t *Text) newline() byte {
	if t.BareCR {
		return '\r'
	}
	return '\n'
}

// decompress returns a reader of the decompressed content of r. Decompression runs ahead of the
// caller, on its own goroutine.
func (t *Text) decompress(r io.Reader) (io.ReadCloser, error) {
	content, err := compression.NewReader(t.Compression, r)
	if err != nil || t.Compression == "" {
		return content, err
	}
	return compression.ReadAhead(content), nil
}

// A lineReader reads lines of bounded length.
type lineReader struct {
	source  io.Closer
	r       *bufio.Reader
	watch   byteWatch
	file    *Rows
	newline byte
	long    []byte       // holds a line that is longer than r's buffer
	sheet   *sheetReader // nil unless the file is a sheet

	// The current line consists of mark (a byte-order mark, if any), text and ending. If fault is
	// not nil, the line is a bad record whatever the format, and text may be truncated or escaped.
	mark, text, ending []byte
	fault              error
	aside              bool  // the line belongs to a sheet, and no record begins on it
	offset             int64 // the byte offset of the next line
	err                error

	// These fields provide the line number for an error. count is the number of lines read so far.
	// before, if not nil, counts the lines that precede the point where this reader started.
	count  int64
	before func() (int64, error)
}

// openLines returns a lineReader that decompresses and decodes r. r must be positioned at offset in
// the file.
func (f *Rows) openLines(r io.Reader, offset int64) (*lineReader, error) {
	content, err := f.decompress(r)
	if err != nil {
		return nil, err
	}
	return f.newLines(f.text(content), content, offset), nil
}

// newLines returns a lineReader for text, which is already decompressed and decoded.
func (f *Rows) newLines(text io.Reader, source io.Closer, offset int64) *lineReader {
	l := &lineReader{source: source, watch: byteWatch{Reader: text}, file: f, newline: f.newline(), offset: offset}
	l.r = bufio.NewReaderSize(&l.watch, int(min(bufferBytes, 8*f.Size)))
	if f.Sheet != nil {
		l.sheet = &sheetReader{Sheet: f.Sheet, splitter: f.Sheet.newSplitter(), top: f.Sheet.Top}
	}
	return l
}

// A byteWatch is a reader that records whether it has seen any CR or NUL byte. Most files contain
// neither, and then the lines need not be searched for them one by one.
type byteWatch struct {
	io.Reader
	cr, nul bool
}

func (w *byteWatch) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	w.cr = w.cr || bytes.IndexByte(p[:n], '\r') >= 0
	w.nul = w.nul || bytes.IndexByte(p[:n], 0) >= 0
	return n, err
}

func (l *lineReader) close() { _ = l.source.Close() } // This only stops the decompressor.

// next moves to the next line. It returns false at the end, or on an error.
func (l *lineReader) next() bool {
	if l.sheet != nil {
		return l.nextRow()
	}
	return l.nextLine()
}

func (l *lineReader) nextLine() bool {
	if l.err != nil {
		return false
	}
	line, err := l.r.ReadSlice(l.newline)
	l.offset += int64(len(line))
	if l.count++; err != nil {
		if line, l.err = l.finish(line, err); l.err == nil && l.file.endsNarrow(line) {
			l.err = l.locate(errNarrow)
		}
		if l.err != nil || len(line) == 0 {
			return false
		}
	}
	if l.file.Encoding != "" { // Check for appended UTF-8 that is followed by more UTF-16 with its own mark.
		if i := bytes.LastIndex(line, []byte(BOM)); i > 0 && l.file.endsNarrow(line[:i]) {
			l.err = l.locate(errNarrow)
			return false
		}
	}
	if l.watch.nul {
		if err := checkNULs(line); err != nil {
			l.err = l.locate(err)
			return false
		}
	}
	if l.mark = nil; line[0] == BOM[0] || line[0] == ctrlZ {
		if l.mark, line = cutMarks(line); len(line) == 0 {
			return false
		}
	}
	l.text, l.ending = cutLineEnding(line)
	switch l.fault = nil; {
	case len(l.text) > MaxLineBytes:
		l.fault, l.text = errTooLong, l.text[:keptBytes]
	case l.watch.cr && bytes.ContainsAny(l.text, "\r\n"):
		l.fault, l.text = errMixedEndings, record.EscapeEndings(l.text)
	case l.file.Encoding != "" && bytes.Contains(l.text, []byte("\uFFFD")):
		// Decoders substitute U+FFFD for bytes that they cannot decode.
		l.fault = fmt.Errorf("the line is not valid %s; check the file's encoding", l.file.Encoding)
	}
	return true
}

// locate prefixes cause with the file name and the number of the current line.
func (l *lineReader) locate(cause error) error {
	var before int64
	if l.before != nil {
		var err error
		if before, err = l.before(); err != nil {
			return err
		}
	}
	return errorAt(l.file.Name, before+l.count-1, cause)
}

// atEnd reports whether there are no more lines. It may overwrite the text of the current line.
func (l *lineReader) atEnd() bool {
	_, err := l.r.Peek(1)
	if !errors.Is(err, io.EOF) {
		l.err = err
	}
	return err != nil && l.err == nil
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

// skipLine advances past the next line ending, but stops once it has reached the offset limit.
// Without the limit, every split that begins inside a huge line would scan the rest of that line.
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
