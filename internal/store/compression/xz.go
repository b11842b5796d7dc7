package compression

import (
	"bufio"
	"errors"
	"io"

	"github.com/ulikunitz/xz"
)

func newXZReader(s *source) (io.ReadCloser, error) {
	d, err := xz.ReaderConfig{DictCap: maxWindow}.NewReader(bufio.NewReaderSize(xzSource{s}, bufferBytes))
	return io.NopCloser(d), err
}

// The xz decoder takes a file that is cut between two blocks for a whole one. So an
// xzSource ends cleanly only after the two bytes that close a stream, and any padding.
type xzSource struct{ *source }

func (s xzSource) Read(p []byte) (int, error) {
	n, err := s.source.Read(p)
	if errors.Is(err, io.EOF) && string(s.tail[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
