// Package storage is how jobs reach files: it lists, reads and writes them.
// Reads and writes stop when their context is done, which is what makes
// everything built on them interruptible.
package storage

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is open for reading at any offset, from any number of goroutines.
type File struct {
	ctx  context.Context
	file *os.File
	size int64
}

// Open opens a regular file.
func Open(ctx context.Context, path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return &File{ctx, f, info.Size()}, nil
}

// Size returns the length that the file had when it was opened.
func (f *File) Size() int64 { return f.size }

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.file.ReadAt(p, offset)
}

// From returns a reader of the file from offset to its end.
func (f *File) From(offset int64) io.Reader {
	return io.NewSectionReader(f, offset, f.size-offset)
}

// Close releases the file. Nothing was written, so nothing can be lost.
func (f *File) Close() { _ = f.file.Close() }

// Copy writes the whole of a file to w.
func Copy(ctx context.Context, w io.Writer, path string) error {
	f, err := Open(ctx, path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(w, f.From(0))
	return err
}

// A Writer fills a new file, through a buffer.
type Writer struct {
	ctx  context.Context
	file *os.File
	buf  *bufio.Writer
	size int64
}

// Create makes a file, which must not exist.
func Create(ctx context.Context, path string) (*Writer, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &Writer{ctx: ctx, file: f, buf: bufio.NewWriterSize(f, 256<<10)}, nil
}

// CreateIn makes a file in dir under a name that nothing else has, so two
// attempts at the same work never write to the same file.
func CreateIn(ctx context.Context, dir, prefix string) (*Writer, error) {
	return Create(ctx, filepath.Join(dir, prefix+"-"+rand.Text()))
}

// Path returns the file's path.
func (w *Writer) Path() string { return w.file.Name() }

// Size returns the number of bytes written so far.
func (w *Writer) Size() int64 { return w.size }

// Write implements [io.Writer].
func (w *Writer) Write(p []byte) (int, error) {
	if len(p) > w.buf.Available() {
		if err := w.ctx.Err(); err != nil {
			return 0, err
		}
	}
	n, err := w.buf.Write(p)
	w.size += int64(n)
	return n, err
}

// Close completes the file, and reports any error that writing it met.
func (w *Writer) Close() error {
	return cmp.Or(w.buf.Flush(), w.file.Close())
}

// Abandon releases a file that may not have been completed. It is for
// deferring, and does nothing after Close.
func (w *Writer) Abandon() { _ = w.file.Close() }

// Fill completes the file with what write writes to it.
func (w *Writer) Fill(write func(io.Writer) error) error {
	defer w.Abandon()
	if err := write(w); err != nil {
		return err
	}
	return w.Close()
}

// TempDir makes a new folder in parent, or in the system's folder for
// temporary files if parent is "", and returns its absolute path.
func TempDir(parent, prefix string) (string, error) {
	if err := CheckLocal(parent); err != nil {
		return "", err
	}
	if parent != "" {
		if err := os.MkdirAll(parent, 0o777); err != nil {
			return "", err
		}
	}
	dir, err := os.MkdirTemp(parent, prefix)
	if err != nil {
		return "", err
	}
	return filepath.Abs(dir)
}

// RemoveTemp deletes a temporary file or folder. A job's result does not
// depend on that, so failure is not reported.
func RemoveTemp(path string) { _ = os.RemoveAll(path) }

// Named returns err as "name: cause", without the operation and path that the
// os package adds.
func Named(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Replace makes path a file that holds what write writes, in one step.
func Replace(ctx context.Context, path string, write func(io.Writer) error) error {
	w, err := CreateIn(ctx, filepath.Dir(path), "new")
	if err != nil {
		return err
	}
	if err := w.Fill(write); err != nil {
		return err
	}
	return os.Rename(w.Path(), path)
}
