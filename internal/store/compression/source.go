package compression

import (
	"bytes"
	"io"
)

// A source reads a compressed file. It records how many bytes have been read, and how those bytes
// end.
type source struct {
	r     io.Reader
	size  int64
	zeros int64   // the number of trailing zero bytes
	tail  [2]byte // the last two bytes before the trailing zeros
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.r.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	for _, b := range data[max(len(data)-len(s.tail), 0):] {
		s.tail, s.zeros = [2]byte{s.tail[1], b}, 0
	}
	s.size += int64(n)
	s.zeros += int64(n - len(data))
	return n, err
}
