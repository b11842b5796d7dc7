package input

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// marked lists the encodings that can be recognized by a byte-order mark. UTF-32LE must come before
// UTF-16LE, because its mark begins with the mark of UTF-16LE.
var marked = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "utf-32le", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xfe\xff", "utf-32be", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xff\xfe", "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"\xfe\xff", "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// pythonNames maps Python's names for encodings to their standard names. It omits the names that
// differ only in using _ instead of -.
var pythonNames = map[string]string{
	"latin-1": "latin1", "utf-8-sig": "utf-8", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be",
	"cp932": "windows-31j", "cp949": "windows-949", "cp950": "big5", "macroman": "macintosh", "mac-roman": "macintosh",
}

// LookupEncoding returns the encoding with the given name. It accepts IANA, WHATWG and Python
// names.
func LookupEncoding(name string) (encoding.Encoding, error) {
	hyphened := strings.ReplaceAll(strings.ToLower(name), "_", "-")
	for _, name := range []string{name, cmp.Or(pythonNames[hyphened], hyphened)} {
		for _, m := range marked {
			if strings.EqualFold(name, m.name) {
				return m.encoding, nil
			}
		}
		if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
			return e, nil
		}
		if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q; try a name such as latin1, windows-1252, euc-jp, shift_jis, gb18030 or utf-16le", name)
}

// chooseEncoding sets f.Encoding to the encoding to convert from, or to "" if the bytes are to be
// used unchanged. If head has a byte-order mark or is recognizably UTF-16, that overrides
// --encoding.
func (f *inspection) chooseEncoding(head []byte) error {
	if f.Encoding = wideEncoding(head); f.Encoding != "" || f.said.Encoding == "" || bytes.HasPrefix(head, []byte(BOM)) {
		return nil
	}
	head = wholeWords(head)
	e, err := LookupEncoding(f.said.Encoding)
	if e == unicode.UTF8 {
		return err
	}
	f.Encoding = f.said.Encoding
	if i := bytes.IndexFunc(head, func(r rune) bool { return r >= utf8.RuneSelf }); i >= 0 && utf8.Valid(head) {
		f.notes = append(f.notes, note{int64(bytes.Count(head[:i], newline)), "this looks like UTF-8, but is being converted from " + f.said.Encoding + " because of --encoding; if it is UTF-8, leave out that flag"})
	}
	return err
}

// wholeWords truncates head after its last whitespace if the file continues beyond head, because
// head could otherwise end in the middle of a character.
func wholeWords(head []byte) []byte {
	if len(head) < headBytes {
		return head
	}
	return head[:bytes.LastIndexAny(head, " \t\r\n")+1]
}

// isUTF8 reports whether the whole file is valid UTF-8. A brief inspection checks only head. A read
// error just makes it return false, since a later read will hit the same error and report it
// properly.
func (f *inspection) isUTF8(head []byte) bool {
	if f.brief {
		return utf8.Valid(wholeWords(head))
	}
	r, err := f.decompress(f.file.From(0))
	if err != nil {
		return false
	}
	_, err = io.Copy(io.Discard, transform.NewReader(r, encoding.UTF8Validator))
	return cmp.Or(err, r.Close()) == nil
}

// wideEncoding returns the name of the UTF-16 or UTF-32 encoding that head is in, or "" if it is in
// neither. It uses the byte-order mark if there is one, and otherwise the pattern of NUL bytes.
func wideEncoding(head []byte) string {
	for _, m := range marked {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.name
		}
	}
	return unmarkedUTF16(head)
}

// unmarkedUTF16 detects UTF-16 that has no byte-order mark, and returns its name or "". In UTF-16,
// each space, comma and line ending is paired with a NUL byte. Other text with a stray NUL has far
// more spaces without one, and binary data has NULs next to each other.
func unmarkedUTF16(head []byte) string {
	if first := bytes.IndexByte(head, 0); first < 0 || isNarrow(head[:first]) {
		return ""
	}
	var votes [2]int // for little-endian and for big-endian
	for i := 0; i+1 < len(head); i += 2 {
		for order := range votes {
			switch low, high := head[i+order], head[i+1-order]; {
			case low == 0 && high == 0:
				return ""
			case high == 0 && strings.IndexByte(" \t\r\n,;", low) >= 0:
				votes[order]++
			case low == ' ':
				votes[order]--
			}
		}
	}
	switch enough := len(head) / 500; {
	case votes[0] > max(enough, votes[1]):
		return "utf-16le"
	case votes[1] > max(enough, votes[0]):
		return "utf-16be"
	}
	return ""
}

// spacedWords matches a complete line of two words, or the first three words of a longer line.
var spacedWords = regexp.MustCompile(`\S \S.*(\n| \S)`)

// isNarrow reports whether start, the bytes before the first NUL of a file, is 8-bit text to which
// UTF-16 was appended. If the file were UTF-16 throughout, start would be at most one word long,
// because a space contains a NUL.
func isNarrow(start []byte) bool {
	return bytes.Contains(start, []byte("\n\xff\xfe")) || bytes.Contains(start, []byte("\n\xfe\xff")) ||
		spacedWords.Match(start) && bytes.IndexFunc(start, isControl) < 0
}

func isControl(r rune) bool { return r < ' ' && r != '\t' && r != '\r' && r != '\n' }

// decode returns a reader of the text in r. It converts the text to UTF-8 if t.Encoding is set, and
// drops a final Ctrl-Z.
func (t *Text) decode(r io.Reader) io.Reader {
	if t.Encoding != "" {
		e, _ := LookupEncoding(t.Encoding) // Checked when the file was inspected.
		r = e.NewDecoder().Reader(r)
	}
	return cutEnd(r)
}

// ReadText reads all of r as a single document, not as records. It converts recognizable UTF-16 or
// UTF-32 to UTF-8, and removes leading byte-order marks and a final Ctrl-Z. If the text is longer
// than limit, ReadText returns the first limit+1 bytes, so that the caller can tell.
func ReadText(r io.Reader, limit int64) ([]byte, error) {
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err != nil {
		return nil, err
	}
	t := Text{Encoding: wideEncoding(head)}
	text, err := io.ReadAll(io.LimitReader(t.decode(io.MultiReader(bytes.NewReader(head), r)), limit+1))
	if int64(len(text)) <= limit {
		_, text = cutMarks(text)
	}
	return text, err
}
