package compression

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"testing"
	"testing/iotest"
	"testing/synctest"
)

func noise() io.Reader { return rand.NewChaCha8([32]byte{}) }

func TestReadAheadKeepsBytesAndErrors(t *testing.T) {
	for _, size := range []int64{0, 1, directBytes, directBytes + 1, directBytes + bufferBytes, 3*aheadBuffers*bufferBytes + 7} {
		want, _ := io.ReadAll(io.LimitReader(noise(), size))
		for _, failure := range []error{io.EOF, io.ErrUnexpectedEOF, ErrBomb} {
			for _, manner := range []func(io.Reader) io.Reader{iotest.HalfReader, iotest.DataErrReader} {
				r := ReadAhead(io.NopCloser(manner(io.MultiReader(bytes.NewReader(want), iotest.ErrReader(failure)))))
				got, _ := io.ReadAll(r)
				if _, err := r.Read(make([]byte, 1)); err != failure || !bytes.Equal(got, want) { //nolint:errorlint // It is not wrapped.
					t.Errorf("%d bytes and %v came as %d and %v", size, failure, len(got), err)
				}
				if err := r.Close(); err != nil {
					t.Error(err)
				}
			}
		}
	}
}

// An endless is a reader that never ends. It counts the bytes read, and panics if it is read after
// Close.
type endless struct {
	read   int64
	closed bool
}

func (e *endless) Read(p []byte) (int, error) {
	if e.closed {
		panic("a read after Close")
	}
	e.read += int64(len(p))
	return len(p), nil
}

func (e *endless) Close() error {
	e.closed = true
	return nil
}

// The test also fails if a goroutine is left behind.
func TestReadAheadGoesOnlySoFar(t *testing.T) {
	for asked, want := range map[int64]int64{64 << 10: 64 << 10, directBytes + 1: directBytes + aheadBuffers*bufferBytes} {
		synctest.Test(t, func(t *testing.T) {
			var source endless
			r := ReadAhead(&source)
			_, err := io.CopyN(io.Discard, r, asked)
			synctest.Wait()
			if err := errors.Join(err, r.Close(), r.Close()); err != nil || source.read != want || !source.closed {
				t.Errorf("for %d bytes: %+v, %v", asked, source, err)
			}
			if _, err := r.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) {
				t.Errorf("a read after Close returned %v", err)
			}
		})
	}
}
