package store

import (
	"cmp"
	"context"
	"io"
	"os"
)

// Spool copies the stream that open returns into a new file in dir. Unlike a stream, the copy can
// be read more than once, and by several workers at different offsets. Spool returns the file's
// Writer, already closed, from which the caller can get the path, size and checksum.
func Spool(ctx context.Context, dir string, open func() (io.ReadCloser, error)) (*Writer, error) {
	w, err := CreateIn(ctx, dir, "stream")
	if err != nil {
		return nil, err
	}
	return w, unlessDone(ctx, func() error {
		return w.Fill(func(w io.Writer) error {
			r, err := open()
			if err != nil {
				return err
			}
			_, err = io.Copy(w, r)
			return cmp.Or(err, r.Close())
		})
	})
}

// unlessDone calls f and waits until f returns or ctx is done. It is meant for I/O on a pipe, which
// can block for ever and cannot be interrupted. If ctx is done first, the goroutine that runs f is
// abandoned.
func unlessDone(ctx context.Context, f func() error) error {
	done := make(chan error, 1)
	go func() { done <- f() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// OpenStream opens the pipe or device that e names.
func (e Entry) OpenStream() (io.ReadCloser, error) { return os.Open(e.Path) }
