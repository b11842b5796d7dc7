package compression

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// errTrailing reports data after the last compressed stream. Such data is never ignored, because it
// may contain more records.
var errTrailing = errors.New("it has unexpected data after the end of the compressed stream")

// A padded wraps a gzip or bzip2 decoder to accept zero bytes after the last stream, which tapes
// and dd leave behind.
//
// After each stream, the decoder reads probe bytes to look for another stream, and fails with
// noStream if those bytes do not begin one. padded appends probe extra zeros to the input, so that
// every complete file, padded or not, ends with the error noStream. The file is then valid if
// everything from the probed bytes onwards is zero.
type padded struct {
	decoder  io.Reader
	probe    int
	noStream error

	in     *bufio.Reader // the decoder's input, of which it consumes only what it needs
	source *source
	extra  *bytes.Reader
	err    error
}

func newPadded(s *source, probe int, noStream error, open func(io.Reader) (io.Reader, error)) (_ io.ReadCloser, err error) {
	p := &padded{probe: probe, noStream: noStream, source: s, extra: bytes.NewReader(make([]byte, probe))}
	p.in = bufio.NewReaderSize(io.MultiReader(s, p.extra), bufferBytes)
	if p.decoder, err = open(p.in); err != nil {
		return nil, p.unlessCut(err)
	}
	return io.NopCloser(p), nil
}

func (p *padded) Read(b []byte) (n int, err error) {
	if p.err != nil {
		return 0, p.err
	}
	if n, err = p.decoder.Read(b); errors.Is(err, p.noStream) {
		p.err = p.checkRest()
	} else if err != nil {
		p.err = p.unlessCut(err)
	}
	return n, p.err
}

func (p *padded) checkRest() error {
	rest, err := io.Copy(io.Discard, p.in)
	switch {
	case err != nil:
		return err
	case p.source.zeros < rest: // rest counts the extra zeros in place of the probed bytes.
		return errTrailing
	}
	return io.EOF
}

// unlessCut returns io.ErrUnexpectedEOF if the decoder has consumed any of the extra zeros, since
// the file must then be truncated. Otherwise it returns err.
func (p *padded) unlessCut(err error) error {
	if p.extra.Len()+p.in.Buffered() < p.probe {
		return io.ErrUnexpectedEOF
	}
	return err
}
