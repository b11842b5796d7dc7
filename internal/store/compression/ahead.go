package compression

import (
	"io"
	"io/fs"
)

const (
	// A caller that only samples a file reads less than this, and is spared the goroutine.
	directBytes = 128 << 10
	// aheadBuffers are enough for either side to be the slower for a while.
	aheadBuffers = 4
)

// ReadAhead returns a reader of r that, once its caller has read 128 KiB, stays up to 1 MiB
// ahead on a goroutine of its own. An error of r comes unchanged, after the bytes before it.
//
// The result is for one goroutine, and must be closed. Close waits for any read of r that is
// under way, and then closes r.
func ReadAhead(r io.ReadCloser) io.ReadCloser { return &ahead{source: r} }

type ahead struct {
	source io.ReadCloser
	direct int // the bytes read without the goroutine

	// Each buffer goes round from empty to full to current, so a send never waits.
	empty   chan []byte
	full    chan piece
	current piece
	stop    chan struct{}
}

// A piece is a buffer that has been filled, and the error that follows it.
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

// fill fills buffers until it meets an error, or is stopped.
func (a *ahead) fill() {
	defer close(a.full)
	for err := error(nil); err == nil; {
		select {
		case <-a.stop:
			return
		case buf := <-a.empty:
			// This is not io.ReadFull, which changes some errors and drops others.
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
		for range a.full { // It is closed as the goroutine ends.
		}
	}
	a.stop, a.current = nil, piece{err: fs.ErrClosed}
	return a.source.Close()
}
