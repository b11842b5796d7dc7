package treebank

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"
)

const (
	// maxToken limits the size of a tag, comment or run of text, which the decoder keeps in memory
	// whole.
	maxToken = 16 << 20

	// readAhead is an upper bound on how far the decoder and a charset converter read past a token.
	readAhead = 128 << 10

	// elementCost estimates the bytes that the decoder keeps for an open element, excluding names.
	elementCost = 64
)

var (
	errLongToken = fmt.Errorf("a tag, comment or text is longer than the limit of %d MiB", maxToken>>20)
	errDeep      = errors.New("the XML elements are nested too deeply")
)

// An xmlSentence builds a tree from the elements inside a sentence's element. reset starts a
// sentence, enter and leave receive each start and end tag, and link completes the tree. Once the
// sentence is broken, enter, leave and link are not called.
type xmlSentence interface {
	reset()
	enter(e xml.StartElement)
	leave(name string)
	link()
}

func readXML(src Source, b *builder, element string, s xmlSentence) error {
	d := newDocument(src)
	depth := 0 // the depth of the current sentence's element, or 0 outside a sentence
	for {
		token, err := d.next()
		switch {
		case err != nil && d.input.err != nil:
			return d.input.err
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return d.explain(err, depth > 0, b.Line)
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch {
			case t.Name.Local == element && depth == 0:
				depth = len(d.open)
				b.begin(d.line)
				b.addLine(describe(t), nil)
				s.reset()
			case t.Name.Local == element:
				b.failf("one <%s> is inside another", element)
			case depth > 0 && b.Err == nil:
				s.enter(t)
			}
		case xml.EndElement:
			if len(d.open) < depth {
				if depth = 0; b.Err == nil {
					s.link()
				}
				if err := b.end(); err != nil {
					return err
				}
			} else if depth > 0 && b.Err == nil {
				s.leave(t.Name.Local)
			}
		}
	}
}

func describe(e xml.StartElement) []byte {
	if id, ok := attribute(e, "id"); ok {
		return fmt.Appendf(nil, "<%s id=%.200q>", e.Name.Local, id)
	}
	return fmt.Appendf(nil, "<%s>", e.Name.Local)
}

func attribute(e xml.StartElement, name string) (value string, ok bool) {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value, true
		}
	}
	return "", false
}

// value returns the value of the named attribute, or "" if it is absent.
func value(e xml.StartElement, name string) string {
	v, _ := attribute(e, name)
	return v
}

// A document wraps an XML decoder to bound its memory, and to reject text outside all elements. It
// allows several top-level elements, so that files can be joined with cat.
type document struct {
	decoder   *xml.Decoder
	input     meter
	line      int64 // where the last token began
	open      []int // for each open element, the bytes kept for it and its ancestors
	converted bool
}

// A meter wraps the decoder's input. It fails if one token is too long. It also saves the reader's
// error, so that read errors can be told apart from XML errors.
type meter struct {
	io.Reader
	taken int // bytes read since the current token began
	err   error
}

func (m *meter) Read(p []byte) (int, error) {
	if m.taken > maxToken+readAhead {
		return 0, errLongToken
	}
	n, err := m.Reader.Read(p)
	if m.taken += n; err != nil && err != io.EOF {
		m.err = err
	}
	return n, err
}

func newDocument(src Source) *document {
	d := &document{input: meter{Reader: src.Reader}}
	d.decoder = xml.NewDecoder(&d.input)
	d.decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		d.converted = true
		return src.Charset(name, r)
	}
	return d
}

func (d *document) next() (xml.Token, error) {
	line, _ := d.decoder.InputPos()
	d.line, d.input.taken = int64(line-1), 0
	start, converted := d.decoder.InputOffset(), d.converted
	token, err := d.decoder.Token()
	text, _ := token.(xml.CharData)
	trimmed := bytes.TrimLeft(text, outerSpace)
	if len(trimmed) > 0 {
		d.line += int64(bytes.Count(text[:len(text)-len(trimmed)], []byte{'\n'}))
	}
	if d.decoder.InputOffset()-start > maxToken {
		return nil, errLongToken
	}
	switch t := token.(type) {
	case xml.StartElement:
		return token, d.push(t)
	case xml.EndElement:
		d.open = d.open[:len(d.open)-1]
	case xml.CharData:
		if len(d.open) == 0 && len(trimmed) > 0 {
			return nil, fmt.Errorf("expected an XML element, found %.40q", trimmed)
		}
	case xml.ProcInst:
		if t.Target == "xml" && converted { // The decoder cannot switch encodings a second time.
			return nil, errors.New("a second XML declaration follows a document that is not in UTF-8; put each document in a separate file")
		}
	}
	return token, err
}

// outerSpace lists the characters that are allowed outside all elements. It includes the byte order
// mark.
const outerSpace = " \t\r\n\ufeff"

func (d *document) push(e xml.StartElement) error {
	held := elementCost + len(e.Name.Space) + len(e.Name.Local)
	for _, a := range e.Attr {
		if a.Name.Space == "xmlns" || a.Name.Local == "xmlns" {
			held += elementCost + len(a.Name.Local) + len(a.Value)
		}
	}
	if len(d.open) > 0 {
		held += d.open[len(d.open)-1]
	}
	if d.open = append(d.open, held); held > maxHeld {
		return errDeep
	}
	return nil
}

// explain converts an error from next to a [LineError], moving the line number out of the message.
// began is the first line of the current sentence, if inSentence is set.
func (d *document) explain(err error, inSentence bool, began int64) error {
	syntax, ok := errors.AsType[*xml.SyntaxError](err)
	if !ok {
		return &LineError{d.line, err}
	}
	line := int64(syntax.Line - 1)
	switch cut := strings.HasPrefix(syntax.Msg, "unexpected EOF"); {
	case cut && inSentence:
		return &LineError{began, errors.New("the file ends inside the sentence that begins here")}
	case cut:
		return &LineError{d.line, errors.New("the file ends before its XML is complete")}
	}
	return &LineError{line, fmt.Errorf("the XML is not well-formed: %.200s", syntax.Msg)}
}

// firstElements yields the start tags in a file's first lines, if the file begins with "<". It is
// lenient, so that a damaged file is still detected and the reader can report the damage.
func firstElements(lines [][]byte) iter.Seq[xml.StartElement] {
	return func(yield func(xml.StartElement) bool) {
		if len(lines) == 0 || !startsWith(bytes.TrimLeft(lines[0], outerSpace), '<') {
			return
		}
		var sample []byte
		for _, line := range lines {
			if room := maxSample - len(sample); room > 0 {
				sample = append(append(sample, line[:min(len(line), room)]...), '\n')
			}
		}
		for i, c := range sample {
			if c >= utf8.RuneSelf {
				sample[i] = '_' // so that the encoding does not matter
			}
		}
		d := xml.NewDecoder(bytes.NewReader(sample))
		d.Strict = false
		d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
		for token, err := d.RawToken(); err == nil; token, err = d.RawToken() {
			switch t := token.(type) {
			case xml.StartElement:
				if !yield(t) {
					return
				}
			case xml.CharData:
				if bytes.Contains(t, []byte(" ||| ")) { // rules or a bitext whose words look like markup
					return
				}
			}
		}
	}
}
