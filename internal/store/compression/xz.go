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

// An xzSource detects a truncated xz file. The xz decoder mistakes a file that ends between two
// blocks for a complete one. So an xzSource returns io.EOF only if the file ends with "YZ", the two
// bytes that close a stream, followed by any padding.
type xzSource struct{ *source }

func (s xzSource) Read(p []byte) (int, error) {
	n, err := s.source.Read(p)
	if errors.Is(err, io.EOF) && string(s.tail[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
