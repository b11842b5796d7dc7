package store

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
)

const bufferBytes = 256 << 10

// A sink receives the content of a new file. Each storage system has its own implementation.
type sink interface {
	io.Writer
	// complete finishes the file. crc is the CRC-32C of everything that was written.
	complete(crc uint32) error
	// abandon discards an unfinished file. It does nothing after complete.
	abandon()
}

// A WriteError is a failure to write a file. It is returned as a value, not a pointer.
type WriteError struct {
	// Path is the folder that contains the file. The file's own name is random, and would mean
	// nothing to the user.
	Path string
	Err  error
}

func (e WriteError) Error() string { return "cannot write in " + e.Path + ": " + e.Err.Error() }
func (e WriteError) Unwrap() error { return e.Err }

// NamesFile stops [Named] from attributing the failure to the input file that was being read.
func (WriteError) NamesFile() {}

// writeFailure wraps err, an error from writing the file at path, in a [WriteError]. It returns nil
// if err is nil.
func writeFailure(path string, err error) error {
	if err == nil {
		return nil
	}
	dir, _ := Split(path)
	return WriteError{dir, withoutPath(err)}
}

// FailedIn reports whether err is a failure to write a file in dir or in one of its subfolders.
func FailedIn(err error, dir string) bool {
	failure, ok := errors.AsType[WriteError](err)
	return ok && Within(failure.Path, dir)
}

// A Writer writes a new file. It buffers the data and computes the file's checksum.
type Writer struct {
	out  *summer
	buf  *bufio.Writer
	size int64
}

// A summer wraps a sink, and computes the checksum of the data written to it.
type summer struct {
	sink
	ctx  context.Context
	path string
	crc  uint32
}

func (s *summer) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	s.crc = crc32.Update(s.crc, castagnoli, p)
	n, err := s.sink.Write(p)
	return n, writeFailure(s.path, err)
}

func newWriter(ctx context.Context, path string, replace bool) (*Writer, error) {
	s, err := systemOf(path).create(ctx, path, replace)
	if err != nil {
		return nil, writeFailure(path, err)
	}
	out := &summer{sink: s, ctx: ctx, path: path}
	return &Writer{out: out, buf: bufio.NewWriterSize(out, bufferBytes)}, nil
}

// CreateIn creates a file in dir whose name is prefix plus random text. The random name ensures
// that two attempts at the same work never write to the same file.
func CreateIn(ctx context.Context, dir, prefix string) (*Writer, error) {
	return newWriter(ctx, Join(dir, prefix+"-"+rand.Text()), false)
}

// Replace atomically creates or replaces the file at path. It calls write to produce the content.
func Replace(ctx context.Context, path string, write func(io.Writer) error) error {
	w, err := newWriter(ctx, path, true)
	if err != nil {
		return err
	}
	return w.Fill(write)
}

// WriteFirst is like [Replace], except that the first writer wins. If a file already exists at
// path, or appears there during the call, WriteFirst keeps that file and returns nil.
func WriteFirst(ctx context.Context, path string, write func(io.Writer) error) error {
	if IsRemote(path) {
		w, err := newWriter(ctx, path, false)
		if err == nil {
			err = w.Fill(write)
		}
		if errors.Is(err, errConflict) {
			return nil
		}
		return err
	}
	whole := path + "-" + rand.Text()
	if err := Replace(ctx, whole, write); err != nil {
		return err
	}
	if err := os.Link(whole, path); err == nil || errors.Is(err, fs.ErrExist) {
		return os.Remove(whole)
	}
	return writeFailure(path, os.Rename(whole, path)) // The file system has no hard links.
}

// Path returns the file's path.
func (w *Writer) Path() string { return w.out.path }

// Size returns the number of bytes written so far.
func (w *Writer) Size() int64 { return w.size }

// Checksum returns the checksum of the file, in the same form as [File.Checksum]. It is valid only
// once the file is complete.
func (w *Writer) Checksum() string { return formatChecksum(w.out.crc) }

// Write implements [io.Writer].
func (w *Writer) Write(p []byte) (int, error) {
	n, err := w.buf.Write(p)
	w.size += int64(n)
	return n, err
}

// Close completes the file, and returns any error that occurred while writing it.
func (w *Writer) Close() error {
	defer w.out.abandon()
	if err := w.buf.Flush(); err != nil {
		return err
	}
	return writeFailure(w.Path(), w.out.complete(w.out.crc))
}

// Fill calls write to produce the file's content, and then closes the file. If write fails, Fill
// discards the file.
func (w *Writer) Fill(write func(io.Writer) error) error {
	defer w.out.abandon()
	if err := write(w); err != nil {
		return err
	}
	return w.Close()
}
