package store

import (
	"cmp"
	"context"
	"io"
	"os"
)

// Spool copies a stream into a new file in dir, where workers can read it in
// parts and more than once, and returns the file's writer, closed.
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

// unlessDone calls f, which uses a pipe. That can block for ever and cannot be
// interrupted, so when ctx is done it returns and leaves the call behind.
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
