package store

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"
)

// A File is one version of a file, open for reading at any offset. It is safe for concurrent use.
type File struct {
	ctx     context.Context
	data    io.ReaderAt
	release func()
	size    int64
	version string
}

// Open opens a regular file.
func Open(ctx context.Context, path string) (*File, error) { return systemOf(path).open(ctx, path, "") }

// OpenVersion opens the file at path, and checks that it still has the given size and
// [File.Version]. An empty version matches any version. If the file has changed, the error is
// [ErrChanged]. For a Cloud Storage object, OpenVersion sends no request, so that error comes from
// the first read instead.
func OpenVersion(ctx context.Context, path, version string, size int64) (*File, error) {
	if generation, err := strconv.ParseInt(version, 10, 64); err == nil && IsRemote(path) {
		return cloud{}.openKnown(ctx, path, generation, size)
	}
	f, err := systemOf(path).open(ctx, path, version)
	if err == nil && f.size != size {
		f.Close()
		return nil, ErrChanged
	}
	return f, err
}

// ReadAt opens the file at path and reads from it once, as [io.ReaderAt] does. It does not check
// the version, so use it only on files that never change.
func ReadAt(ctx context.Context, path string, p []byte, offset int64) (int, error) {
	if IsRemote(path) { // Opening the object first would cost a second request.
		buf := bytes.NewBuffer(p[:0])
		err := Part{path, offset, int64(len(p))}.download(ctx, buf)
		return buf.Len(), err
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

// Version returns the generation of a Cloud Storage object, or the modification time of a local
// file.
func (f *File) Version() string { return f.version }

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.data.ReadAt(p, offset)
}

// From returns a reader of the file from offset to its end.
func (f *File) From(offset int64) io.Reader { return f.Through(offset, offset) }

// Through is like [File.From], with a hint: the caller expects to read up to end, or slightly
// beyond. The hint sets the size of requests to Cloud Storage. It does not limit the reader.
func (f *File) Through(offset, end int64) io.Reader {
	if o, ok := f.data.(*object); ok {
		return &stream{window{object: o, end: end + probeBytes, wary: true}, offset}
	}
	return io.NewSectionReader(f, offset, f.size-offset)
}

// Close releases the file. It returns no error, because closing a read-only file cannot lose data.
func (f *File) Close() { f.release() }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func formatChecksum(crc uint32) string { return fmt.Sprintf("%08x", crc) }

// Checksum returns the CRC-32C of the file, in hexadecimal. A local file is read in full. For an
// object, the checksum comes from its metadata.
func (f *File) Checksum() (string, error) {
	if o, ok := f.data.(*object); ok {
		return o.checksum()
	}
	crc := crc32.New(castagnoli)
	_, err := io.CopyBuffer(crc, f.From(0), make([]byte, min(f.size+1, bufferBytes)))
	return formatChecksum(crc.Sum32()), err
}

// Buffered adds read-ahead to r, for a single goroutine that will read forwards from start to end
// in small steps. If r is not a Cloud Storage object, Buffered returns r unchanged.
//
// Readers of neighbouring ranges can share one request. To allow that, create all the readers
// before reading from any of them.
func Buffered(r io.ReaderAt, start, end int64) io.ReaderAt {
	if f, ok := r.(*File); ok {
		if o, ok := f.data.(*object); ok && start < end {
			return &window{object: o, end: end, first: o.plan(start, min(end, start+requestBytes, o.size))}
		}
	}
	return r
}
