package compression

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// errTrailing is never passed over, since what follows may well be more records.
var errTrailing = errors.New("its compressed data is followed by something else")

// A padded decoder lets zeros follow the last stream, as tapes and dd leave them.
//
// After a stream, the libraries read a fixed number of bytes to look for another, and
// fail if there is none. The source gets that many more zeros, so that every whole file
// ends in this one failure, and with nothing but zeros from those bytes on.
type padded struct {
	decoder  io.Reader
	probe    int
	noStream error

	in     *bufio.Reader // which the decoder reads no further than it must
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
	case p.source.zeros < rest: // The extra zeros make up for the bytes of the probe.
		return errTrailing
	}
	return io.EOF
}

// unlessCut returns err, unless the decoder met it after the file's true end.
func (p *padded) unlessCut(err error) error {
	if p.extra.Len()+p.in.Buffered() < p.probe {
		return io.ErrUnexpectedEOF
	}
	return err
}
