package compression

import (
	"io"
	"io/fs"
)

const (
	// directBytes is how much is read before the goroutine starts. A caller that only samples a
	// file reads less than this, and so avoids the cost of reading ahead.
	directBytes = 128 << 10
	// aheadBuffers is enough buffers to absorb a brief slowdown of the producer or the consumer.
	aheadBuffers = 4
)

// ReadAhead returns a reader that prefetches from r. After the caller has read 128 KiB, a goroutine
// starts reading up to 1 MiB ahead. An error from r is returned unchanged, after all the bytes that
// preceded it.
//
// The reader is not safe for concurrent use, and must be closed. Close waits for any read of r that
// is in progress, and then closes r.
func ReadAhead(r io.ReadCloser) io.ReadCloser { return &ahead{source: r} }

type ahead struct {
	source io.ReadCloser
	direct int // the bytes read without the goroutine

	// Each buffer cycles from empty to full to current. Both channels have room for all the
	// buffers, so a send never blocks.
	empty   chan []byte
	full    chan piece
	current piece
	stop    chan struct{}
}

// A piece is a filled buffer, and the error, if any, that followed its bytes.
type piece struct {
	buf, unread []byte
	err         error
}

func (a *ahead) Read(p []byte) (n int, err error) {
	for len(a.current.unread) == 0 {
		switch {
		case a.current.err != nil:
			return 0, a.current.err
		case a.direct < directBytes:
			n, a.current.err = a.source.Read(p)
			a.direct += n
			return n, a.current.err
		case a.stop == nil:
			a.empty, a.full, a.stop = make(chan []byte, aheadBuffers), make(chan piece, aheadBuffers), make(chan struct{})
			for range aheadBuffers {
				a.empty <- make([]byte, bufferBytes)
			}
			go a.fill()
		default:
			a.empty <- a.current.buf
		}
		a.current = <-a.full
	}
	n = copy(p, a.current.unread)
	a.current.unread = a.current.unread[n:]
	return n, nil
}

// fill fills buffers from the source until a read fails or Close stops it.
func (a *ahead) fill() {
	defer close(a.full)
	for err := error(nil); err == nil; {
		select {
		case <-a.stop:
			return
		case buf := <-a.empty:
			// Do not use io.ReadFull here: it changes some errors and drops others.
			var size, n int
			for ; size < len(buf) && err == nil; size += n {
				n, err = a.source.Read(buf[size:])
			}
			a.full <- piece{buf, buf[:size], err}
		}
	}
}

func (a *ahead) Close() error {
	if a.stop != nil {
		close(a.stop)
		for range a.full { // Wait for fill, which closes the channel when it returns.
		}
	}
	a.stop, a.current = nil, piece{err: fs.ErrClosed}
	return a.source.Close()
}
