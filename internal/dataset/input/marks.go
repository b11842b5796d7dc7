package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// This file handles bytes that occur in text files but are not part of the text: byte-order marks,
// Ctrl-Z and NUL.

// BOM is the byte-order mark, in UTF-8.
const BOM = "\uFEFF"

// ctrlZ marks the end of a file on DOS. CP/M also uses it to pad the last 128-byte block of a file.
const ctrlZ = '\x1a'

// cutMarks removes the bytes that concatenating files can leave at the start of a line: the Ctrl-Z
// that ended one file, and the byte-order marks that began the next. rest is the remainder of the
// line. mark is a single byte-order mark if any was removed, for an output that copies the line.
func cutMarks(line []byte) (mark, rest []byte) {
	rest = bytes.TrimLeft(line, BOM+string(ctrlZ))
	switch marks := line[:len(line)-len(rest)]; {
	case bytes.Contains(marks, []byte(BOM)):
		return []byte(BOM), rest
	case len(rest) > 0 && rest[0] <= ' ':
		return nil, line // A Ctrl-Z followed by whitespace is a word, and link indices count it.
	}
	return nil, rest
}

// An endCutter is a reader that ends at a Ctrl-Z if the rest of the file contains only more Ctrl-Z
// bytes and line endings.
type endCutter struct{ r *bufio.Reader }

// cutEnd wraps r in an endCutter. This adds no copying, because large reads bypass the small
// buffer.
func cutEnd(r io.Reader) io.Reader { return endCutter{bufio.NewReaderSize(r, 256)} }

func (c endCutter) Read(p []byte) (int, error) {
	const filler = string(ctrlZ) + "\r\n"
	n, err := c.r.Read(p)
	text := len(bytes.TrimRight(p[:n], filler))
	i := bytes.IndexByte(p[text:n], ctrlZ)
	if i < 0 || err != nil && !errors.Is(err, io.EOF) {
		return n, err
	}
	rest, err := c.r.Peek(c.r.Size())
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	if len(bytes.TrimLeft(rest, filler)) > 0 {
		return n, nil
	}
	_, _ = c.r.Discard(len(rest)) // Cannot fail: these bytes are already buffered.
	return text + i, io.EOF
}

var (
	errZeroed = errors.New("the line has a run of zero bytes, so the file is damaged or is not text")
	errWide   = errors.New("the text changes to UTF-16 or UTF-32 here, perhaps because PowerShell's >> appended to it; save the whole file in one encoding")
	errNarrow = errors.New("the text changes from UTF-16 to UTF-8 here, perhaps because two files were concatenated; save the whole file in one encoding")
)

// checkNULs returns an error if the NUL bytes in line show that the file is damaged or changes to
// UTF-16 or UTF-32. In both cases an unknown number of lines is lost or unreadable, so counting one
// rejected record would understate the problem. Isolated NULs are accepted, because text from the
// web often contains them.
func checkNULs(line []byte) error {
	first := bytes.IndexByte(line, 0)
	if first < 0 {
		return nil
	}
	for _, m := range marked {
		if i := bytes.Index(line, []byte(m.mark)); i >= 0 && i <= first {
			return errWide
		}
	}
	// Examine only the bytes from the first NUL on. What precedes it can have any length, and can
	// be in either encoding.
	switch rest := line[first:]; {
	case bytes.IndexByte(rest[1:], 0) < 0:
		return nil
	case unmarkedUTF16(rest) != "":
		return errWide
	case bytes.Contains(rest, []byte{0, 0}):
		return errZeroed
	}
	return nil
}

// endsNarrow reports whether line, the last line of a UTF-16 file, is really appended UTF-8. When
// UTF-8 is decoded as UTF-16 its newlines disappear, so all of the appended text arrives as one
// line.
func (t *Text) endsNarrow(line []byte) bool {
	order, wide := map[string]unicode.Endianness{"utf-16le": unicode.LittleEndian, "utf-16be": unicode.BigEndian}[t.Encoding]
	if !wide {
		return false
	}
	raw, _ := unicode.UTF16(order, unicode.IgnoreBOM).NewEncoder().Bytes(bytes.TrimSuffix(line, []byte("\uFFFD"))) // An odd last byte decodes as U+FFFD.
	raw = raw[bytes.LastIndexByte(raw, 0)+1:]
	return bytes.Contains(raw, newline) && isNarrow(raw) && utf8.Valid(raw)
}
