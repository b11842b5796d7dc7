package input

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// arrayStart matches the start of a JSON array of objects.
var arrayStart = regexp.MustCompile(`^\x{FEFF}*\s*\[\s*\{\s*"`)

// text returns a reader of the lines in content. It decodes the text, and converts a JSON array to
// JSON Lines.
func (t *Text) text(content io.Reader) io.Reader {
	if t.Array {
		return &arrayReader{r: t.decode(content)}
	}
	return t.decode(content)
}

// An arrayReader converts a JSON array to JSON Lines as it reads, without buffering any element. It
// only finds where each element ends, and leaves it to the parser to reject a malformed element. It
// accepts several arrays in a row, which is the result of concatenating files.
type arrayReader struct {
	r                 io.Reader
	depth             int
	quoted, backslash bool
	begun             bool  // some of the current element has been output
	elements          int64 // the number of complete elements so far
	err               error
}

func (a *arrayReader) Read(p []byte) (n int, _ error) {
	for n == 0 && a.err == nil && len(p) > 0 {
		var read int
		read, a.err = a.r.Read(p)
		for _, c := range p[:read] {
			c, keep, err := a.next(c)
			if err != nil {
				a.err = err
				break
			}
			if keep {
				p[n] = c
				n++
			}
		}
		if errors.Is(a.err, io.EOF) && a.depth > 0 {
			a.err = fmt.Errorf("the JSON array is cut short, in element %d", a.elements+1)
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, a.err
}

// next processes the input byte c. It returns the byte to output, and whether to output anything.
func (a *arrayReader) next(c byte) (_ byte, keep bool, _ error) {
	switch {
	case a.quoted && (c == '\n' || c == '\r'):
		return 0, false, fmt.Errorf("element %d of the JSON array has a string with no closing quotation mark on its line", a.elements+1)
	case a.quoted:
		a.quoted, a.backslash = a.backslash || c != '"', !a.backslash && c == '\\'
		return c, true, nil
	case c == ' ' || c == '\t' || c == '\n' || c == '\r':
		return ' ', a.begun, nil
	case a.depth == 0 && c == '[':
		a.depth++
		return 0, false, nil
	case a.depth == 0 && strings.IndexByte(BOM+string(ctrlZ), c) >= 0:
		return 0, false, nil
	case a.depth == 0:
		return 0, false, fmt.Errorf("unexpected text follows the JSON array, after element %d", a.elements)
	case a.depth == 1 && c == '}':
		return 0, false, fmt.Errorf("the brackets in element %d of the JSON array do not pair up", a.elements+1)
	case a.depth == 1 && (c == ',' || c == ']'):
		if c == ']' {
			a.depth--
		}
		if keep, a.begun = a.begun, false; keep {
			a.elements++
		}
		return '\n', keep, nil
	case c == '[' || c == '{':
		a.depth++
	case c == ']' || c == '}':
		a.depth--
	}
	a.begun, a.quoted = true, c == '"'
	return c, true, nil
}
