package storage

import (
	"cmp"
	"context"
	"io"
	"os"
)

// Spool copies a stream into a new file in dir, where workers can read it in
// parts and more than once, and returns the file's path.
//
// Opening or reading a pipe can block for ever and cannot be interrupted, so
// when ctx is done Spool returns and leaves that call behind.
func Spool(ctx context.Context, dir string, open func() (io.ReadCloser, error)) (string, error) {
	w, err := CreateIn(ctx, dir, "stream")
	if err != nil {
		return "", err
	}
	done := make(chan error, 1)
	go func() {
		done <- w.Fill(func(w io.Writer) error {
			r, err := open()
			if err != nil {
				return err
			}
			_, err = io.Copy(w, r)
			return cmp.Or(err, r.Close())
		})
	}()
	select {
	case err := <-done:
		return w.Path(), err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// OpenStream opens the pipe or device that e names.
func (e Entry) OpenStream() (io.ReadCloser, error) { return os.Open(e.Path) }
