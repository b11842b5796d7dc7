package store

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// A File is one version of a file, open for reading at any offset, from any
// number of goroutines.
type File struct {
	ctx     context.Context
	data    io.ReaderAt
	release func()
	size    int64
	version string
	// checksum is set, as Cloud Storage keeps one, if each read is a request.
	checksum string
}

// Open opens a regular file.
func Open(ctx context.Context, path string) (*File, error) { return OpenVersion(ctx, path, "") }

// OpenVersion opens the file that had the given [File.Version], or returns
// [ErrChanged].
func OpenVersion(ctx context.Context, path, version string) (*File, error) {
	return systemOf(path).open(ctx, path, version)
}

// ReadAt is a single read, as by [io.ReaderAt], of a file that never changes.
func ReadAt(ctx context.Context, path string, p []byte, offset int64) (int, error) {
	if IsRemote(path) { // Opening it would be a second request.
		o, err := cloud{}.object(path)
		if err != nil {
			return 0, err
		}
		return readRange(ctx, o, p, offset)
	}
	f, err := Open(ctx, path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.ReadAt(p, offset)
}

// Size returns the length that the file had when it was opened.
func (f *File) Size() int64 { return f.size }

// Version returns an object's generation, or the time at which a local file was
// last changed.
func (f *File) Version() string { return f.version }

func (f *File) remote() bool { return f.checksum != "" }

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.data.ReadAt(p, offset)
}

// From returns a reader of the file from offset to its end.
func (f *File) From(offset int64) io.Reader { return f.Through(offset, offset) }

// Through is From for a caller that expects to read as far as end, or a little
// further.
func (f *File) Through(offset, end int64) io.Reader {
	return io.NewSectionReader(Buffered(f, end), offset, f.size-offset)
}

// Close releases the file. Nothing was written, so nothing can be lost.
func (f *File) Close() { f.release() }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func formatChecksum(crc uint32) string { return fmt.Sprintf("%08x", crc) }

// Checksum returns the CRC-32C of the file, in hexadecimal. It reads a local
// file, and has no need to read an object.
func (f *File) Checksum() (string, error) {
	if f.remote() {
		return f.checksum, nil
	}
	crc := crc32.New(castagnoli)
	_, err := io.CopyBuffer(crc, f.From(0), make([]byte, min(f.size+1, bufferBytes)))
	return formatChecksum(crc.Sum32()), err
}

// A request to Cloud Storage takes about as long as a megabyte or two of its
// answer. So a reader fetches requestBytes at once, if it will use them. If that
// is not known it starts from probeBytes, and doubles.
const (
	requestBytes = 4 << 20
	probeBytes   = 64 << 10
)

// Buffered returns a reader for one goroutine that will go forwards through r,
// in small steps, as far as end. If r is an object, the reader fetches ahead of
// those steps, but past end only once they have passed it.
func Buffered(r io.ReaderAt, end int64) io.ReaderAt {
	if f, ok := r.(*File); ok && f.remote() {
		return &window{file: f, end: end, probe: probeBytes}
	}
	return r
}

type window struct {
	file       *File
	end, probe int64
	buf        []byte
	start      int64 // of buf
}

func (w *window) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) && err == nil {
		if at := offset + int64(n) - w.start; at >= 0 && at < int64(len(w.buf)) {
			n += copy(p[n:], w.buf[at:])
		} else {
			err = w.fetch(offset + int64(n))
		}
	}
	return n, err
}

func (w *window) fetch(offset int64) error {
	size := w.end - offset
	if size <= 0 {
		size, w.probe = w.probe, min(2*w.probe, requestBytes)
	}
	if size = min(size, requestBytes, w.file.size-offset); size <= 0 {
		return io.EOF
	}
	w.buf = slices.Grow(w.buf[:0], int(size))[:size]
	n, err := w.file.ReadAt(w.buf, offset)
	w.buf, w.start = w.buf[:n], offset
	return err
}
