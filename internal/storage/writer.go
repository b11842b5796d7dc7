package storage

import (
	"bufio"
	"context"
	"crypto/rand"
	"hash/crc32"
	"io"
)

const bufferBytes = 256 << 10

// A sink takes the content of a new file.
type sink interface {
	io.Writer
	// complete is told the CRC-32C of all that was written.
	complete(crc uint32) error
	// abandon does nothing after complete.
	abandon()
}

// A Writer fills a new file, through a buffer.
type Writer struct {
	path string
	out  *summer
	buf  *bufio.Writer
	size int64
}

// A summer keeps the checksum of what goes to a sink.
type summer struct {
	sink
	ctx context.Context
	crc uint32
}

func (s *summer) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	s.crc = crc32.Update(s.crc, castagnoli, p)
	return s.sink.Write(p)
}

func newWriter(ctx context.Context, path string, begin func(context.Context, string) (sink, error)) (*Writer, error) {
	s, err := begin(ctx, path)
	if err != nil {
		return nil, err
	}
	out := &summer{sink: s, ctx: ctx}
	return &Writer{path: path, out: out, buf: bufio.NewWriterSize(out, bufferBytes)}, nil
}

// CreateIn makes a file in dir under a name that nothing else has, so two
// attempts at the same work never write to the same file.
func CreateIn(ctx context.Context, dir, prefix string) (*Writer, error) {
	return newWriter(ctx, Join(dir, prefix+"-"+rand.Text()), systemOf(dir).create)
}

// Replace makes path a file that holds what write writes, in one step.
func Replace(ctx context.Context, path string, write func(io.Writer) error) error {
	w, err := newWriter(ctx, path, systemOf(path).replace)
	if err != nil {
		return err
	}
	return w.Fill(write)
}

// Path returns the file's path.
func (w *Writer) Path() string { return w.path }

// Size returns the number of bytes written so far.
func (w *Writer) Size() int64 { return w.size }

// Checksum returns the [File.Checksum] of a file that is complete.
func (w *Writer) Checksum() string { return formatChecksum(w.out.crc) }

// Write implements [io.Writer].
func (w *Writer) Write(p []byte) (int, error) {
	n, err := w.buf.Write(p)
	w.size += int64(n)
	return n, err
}

// Close completes the file, and reports any error that writing it met.
func (w *Writer) Close() error {
	defer w.out.abandon()
	if err := w.buf.Flush(); err != nil {
		return err
	}
	return w.out.complete(w.out.crc)
}

// Fill completes the file with what write writes to it.
func (w *Writer) Fill(write func(io.Writer) error) error {
	defer w.out.abandon()
	if err := write(w); err != nil {
		return err
	}
	return w.Close()
}
