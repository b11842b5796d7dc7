package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// This file has the bytes that are in a text file, and are no part of its text.

// BOM is the byte-order mark, in UTF-8.
const BOM = "\uFEFF"

// ctrlZ ends a file on DOS. CP/M fills the last block of 128 bytes with it.
const ctrlZ = '\x1a'

// cutMarks splits off what joining files leaves at the start of a line: the Ctrl-Z of one, and the
// byte-order marks of the next. Of those, mark is what a copy of the line should keep.
func cutMarks(line []byte) (mark, rest []byte) {
	rest = bytes.TrimLeft(line, BOM+string(ctrlZ))
	switch marks := line[:len(line)-len(rest)]; {
	case bytes.Contains(marks, []byte(BOM)):
		return []byte(BOM), rest
	case len(rest) > 0 && rest[0] <= ' ':
		return nil, line // A Ctrl-Z that stands alone is a word, and links count it.
	}
	return nil, rest
}

// An endCutter ends a file at a Ctrl-Z that only more of them, or line endings, follow.
type endCutter struct{ r *bufio.Reader }

// cutEnd costs no copy, since large reads pass a small buffer by.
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
	_, _ = c.r.Discard(len(rest)) // They are in the buffer.
	return text + i, io.EOF
}

var (
	errZeroed = errors.New("the line has a run of zero bytes, so the file is damaged, or is binary data")
	errWide   = errors.New("the text changes to UTF-16 or UTF-32 here, as when PowerShell's >> appends to a file; save all of it in one encoding")
	errNarrow = errors.New("the text changes from UTF-16 to UTF-8 here, as when such files are joined; save all of it in one encoding")
)

// checkNULs returns an error if a line's NULs show that lines have been lost or cannot be told
// apart, which no count of rejects would convey. Text from the web has stray ones, and they pass.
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
	// What comes before the first NUL may be of any length, and in either encoding.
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

// endsNarrow reports whether a file's last line is UTF-8 that was read as UTF-16, in which
// any number of its lines make one.
func (t *Text) endsNarrow(line []byte) bool {
	order, wide := map[string]unicode.Endianness{"utf-16le": unicode.LittleEndian, "utf-16be": unicode.BigEndian}[t.Encoding]
	if !wide {
		return false
	}
	raw, _ := unicode.UTF16(order, unicode.IgnoreBOM).NewEncoder().Bytes(bytes.TrimSuffix(line, []byte("\uFFFD"))) // of an odd byte
	raw = raw[bytes.LastIndexByte(raw, 0)+1:]
	return bytes.Contains(raw, newline) && isNarrow(raw) && utf8.Valid(raw)
}
