package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// BOM is the byte-order mark, in UTF-8.
const BOM = "\uFEFF"

// marked lists the encodings that a byte-order mark announces. UTF-32LE's mark
// begins with UTF-16LE's, so it comes first.
var marked = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "utf-32le", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xfe\xff", "utf-32be", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xff\xfe", "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"\xfe\xff", "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// lookupEncoding accepts the names of IANA and of the WHATWG.
func lookupEncoding(name string) (encoding.Encoding, error) {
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
	return nil, fmt.Errorf("unknown encoding %q; try a name such as latin1, windows-1252, euc-jp, shift_jis, gb18030 or utf-16le", name)
}

// CheckEncoding returns an error if no encoding has the given name.
func CheckEncoding(name string) error {
	_, err := lookupEncoding(name)
	return err
}

// chooseEncoding names the encoding to convert from, or returns "" to take the
// bytes as they are. A byte-order mark outranks the user's choice.
func chooseEncoding(head []byte, chosen string) (string, error) {
	for _, m := range marked {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.name, nil
		}
	}
	if bytes.HasPrefix(head, []byte(BOM)) {
		return "", nil
	}
	if chosen == "" {
		if name := unmarkedUTF16(head); name != "" {
			return "", errors.New("it looks like UTF-16 without a byte-order mark; try --encoding " + name)
		}
		return "", nil
	}
	e, err := lookupEncoding(chosen)
	if e == unicode.UTF8 {
		return "", nil
	}
	return chosen, err
}

// unmarkedUTF16 names the UTF-16 whose spaces and line ends head seems to have.
func unmarkedUTF16(head []byte) string {
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		switch string(head[i : i+2]) {
		case " \x00", "\n\x00":
			little++
		case "\x00 ", "\x00\n":
			big++
		}
	}
	switch enough := len(head) / 50; {
	case little > enough && big == 0:
		return "utf-16le"
	case big > enough && little == 0:
		return "utf-16be"
	}
	return ""
}

// decode converts the file's content to UTF-8, if it has an encoding.
func (f *File) decode(r io.Reader) io.Reader {
	if f.Encoding == "" {
		return r
	}
	e, _ := lookupEncoding(f.Encoding) // Checked when the file was inspected.
	return e.NewDecoder().Reader(r)
}
