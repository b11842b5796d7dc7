package compression

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/ulikunitz/xz"
)

// The xz decoder takes a file that is cut between two blocks for a whole one.
// So its input ends cleanly only after the two bytes that close a stream.
func newXZReader(r io.Reader) (io.ReadCloser, error) {
	// The decoder reads a byte at a time.
	d, err := xz.ReaderConfig{DictCap: maxWindow}.NewReader(bufio.NewReader(&footerCheck{r: r}))
	return io.NopCloser(d), err
}

type footerCheck struct {
	r    io.Reader
	tail []byte // the last two bytes, leaving out zeros, which may pad a stream
}

func (c *footerCheck) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	c.tail = append(c.tail, data[max(len(data)-2, 0):]...)
	c.tail = c.tail[max(len(c.tail)-2, 0):]
	if errors.Is(err, io.EOF) && string(c.tail) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
