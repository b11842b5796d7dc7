package store

// This file reads Cloud Storage objects using as few requests as possible. The latency of one
// request equals the time to download a megabyte or two, and every request is billed, however
// small.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"

	gcs "cloud.google.com/go/storage"
)

const (
	// requestBytes is the most that one request fetches, and therefore the most that a reader keeps
	// in memory. It is enough for a 16 MiB split plus the end of the split's last line.
	requestBytes = 17 << 20
	// firstBytes limits the first request of a stream, because some streams are read only to take a
	// sample.
	firstBytes = 4 << 20
	// probeBytes is how much to fetch when the reader does not know how much it will need.
	probeBytes = 64 << 10
	// gapBytes is the largest gap between two ranges that are fetched in one request. Downloading
	// and discarding a gap this small is faster than sending a second request.
	gapBytes = 64 << 10

	// An object caches its last keptAnswers responses of at most keptBytes each. Detecting a file's
	// format takes many small reads at the start and end of the file.
	keptAnswers = 8
	keptBytes   = 1 << 20
)

// An object reads one generation of a Cloud Storage object whose size is known.
type object struct {
	ctx    context.Context
	handle *gcs.ObjectHandle
	size   int64
	// checksum returns the object's CRC-32C. It sends a request, unless the metadata was already
	// fetched when the object was opened.
	checksum func() (string, error)

	mu      sync.Mutex
	kept    []block    // cached responses, the most recent last
	planned []*request // requests that no reader has started yet
}

// A block is a range of an object's bytes. Readers share blocks, so a block is never modified.
type block struct {
	start int64
	data  []byte
}

func (b block) has(offset int64) bool {
	return b.start <= offset && offset-b.start < int64(len(b.data))
}

// A request is a planned download that several readers can share. Its range can grow until it is
// sent. The first call of answer sends it, and later calls return the same response.
type request struct {
	start, end int64
	answer     func() (block, error)
}

// changed converts a "does not exist" error to [ErrChanged]. If the requested generation is gone,
// the object has been replaced or deleted.
func changed(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return ErrChanged
	}
	return err
}

// fetch downloads the range [start, end), and caches the result if it is small.
func (o *object) fetch(start, end int64) (block, error) {
	buf := bytes.NewBuffer(make([]byte, 0, end-start))
	if _, err := download(o.ctx, o.handle, buf, start, end-start); err != nil {
		return block{}, changed(err)
	} else if int64(buf.Len()) < end-start {
		return block{}, ErrChanged
	}
	b := block{start, buf.Bytes()}
	if len(b.data) <= keptBytes {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.kept = append(o.kept[max(len(o.kept)+1-keptAnswers, 0):], b)
	}
	return b, nil
}

// recall returns a cached block that contains offset, if there is one.
func (o *object) recall(offset int64) (block, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, b := range slices.Backward(o.kept) {
		if b.has(offset) {
			return b, true
		}
	}
	return block{}, false
}

// plan returns a request that will fetch the range [start, end). If a nearby request has not been
// sent yet, plan extends that request instead of creating a new one.
func (o *object) plan(start, end int64) *request {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.planned {
		if start <= r.end+gapBytes && r.start <= end+gapBytes && max(end, r.end)-min(start, r.start) <= requestBytes {
			r.start, r.end = min(start, r.start), max(end, r.end)
			return r
		}
	}
	r := &request{start: start, end: end}
	r.answer = sync.OnceValues(func() (block, error) { return o.fetch(r.start, r.end) })
	o.planned = append(o.planned, r)
	return r
}

// settle stops plan from extending r. It must be called before r is sent.
func (o *object) settle(r *request) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.planned = slices.DeleteFunc(o.planned, func(other *request) bool { return other == r })
}

// ReadAt implements [io.ReaderAt], and always fetches at least probeBytes. A small read near the
// end of the object fetches the object's whole tail, since a Parquet footer is stored there. Larger
// files have larger footers, so the size of that tail grows with the size of the object.
func (o *object) ReadAt(p []byte, offset int64) (int, error) {
	w := window{object: o, end: offset + max(int64(len(p)), probeBytes)}
	if _, known := o.recall(offset); !known && offset < o.size && w.end > o.size && len(p) <= probeBytes {
		var err error
		if w.block, err = o.fetch(max(o.size-min(max(o.size>>10, probeBytes), keptBytes), 0), o.size); err != nil {
			return 0, err
		}
	}
	return w.ReadAt(p, offset)
}

// A window reads an object for a single goroutine, which moves forwards in small steps up to end.
// The window reads ahead of those steps, but fetches nothing beyond end until a read asks for it.
type window struct {
	*object
	end   int64
	first *request // the planned first request, or nil if there is none or it has been used
	wary  bool     // limits the first fetch to firstBytes
	block block
	probe int64 // the size of the last fetch past end
}

// at returns the bytes from offset to the end of the block that contains offset. It fetches that
// block if necessary.
func (w *window) at(offset int64) (_ []byte, err error) {
	if offset >= w.size {
		return nil, io.EOF
	}
	if !w.block.has(offset) {
		if w.block, err = w.find(offset); err != nil {
			return nil, err
		}
	}
	return w.block.data[offset-w.block.start:], nil
}

func (w *window) find(offset int64) (block, error) {
	first := w.first
	if first != nil {
		w.settle(first)
	}
	if b, ok := w.recall(offset); ok {
		return b, nil
	}
	if w.first = nil; first != nil && first.start <= offset && offset < first.end {
		return first.answer()
	}
	size := w.end - offset
	if size <= 0 {
		w.probe = min(max(4*w.probe, 4*probeBytes), requestBytes)
		size = w.probe
	}
	most := int64(requestBytes)
	if w.wary && w.block.data == nil {
		most = firstBytes
	}
	return w.fetch(offset, min(offset+min(size, most), w.size))
}

func (w *window) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		data, err := w.at(offset + int64(n))
		if err != nil {
			return n, err
		}
		n += copy(p[n:], data)
	}
	return n, nil
}

// A stream reads an object sequentially through a window. Read returns a short count instead of
// sending another request just to fill the caller's buffer.
type stream struct {
	window
	offset int64
}

func (s *stream) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	data, err := s.at(s.offset)
	n := copy(p, data)
	s.offset += int64(n)
	return n, err
}

var errTranscoded = errors.New("the object did not arrive from Cloud Storage exactly as it is stored; upload it again without a Content-Encoding")

// download writes length bytes of o to w, starting at offset, or fewer if the object ends first. If
// a response is truncated, download requests the remainder from the same generation. It returns the
// object's attributes as given in the responses.
func download(ctx context.Context, o *gcs.ObjectHandle, w io.Writer, offset, length int64) (attrs gcs.ReaderObjectAttrs, _ error) {
	for end, fruitless := offset+length, 0; offset < end; {
		got, err := call(ctx, func(ctx context.Context) (int64, error) {
			r, err := o.NewRangeReader(ctx, offset, min(end-offset, requestBytes))
			if err != nil {
				return 0, err
			}
			defer r.Close() //nolint:errcheck // It only releases the connection.
			if attrs = r.Attrs; attrs.Decompressed || attrs.StartOffset != offset {
				return 0, errTranscoded
			}
			o, end = o.Generation(attrs.Generation), min(end, attrs.Size)
			// Hide the ReadFrom method of w. If w is a bytes.Buffer, ReadFrom would grow it.
			return io.Copy(struct{ io.Writer }{w}, io.LimitReader(r, end-offset))
		})
		if errors.Is(err, errPastEnd) {
			break
		} else if offset += got; err != nil {
			return attrs, err
		}
		if got == 0 {
			if fruitless++; fruitless == attempts {
				return attrs, fmt.Errorf("%w in %d attempts: every response was empty", ErrUnavailable, attempts)
			}
		}
	}
	return attrs, nil
}
