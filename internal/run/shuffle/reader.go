package shuffle

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// The segments that a reader is merging share readerBytes of buffer space, so memory does not grow
// with the number of runs. Each segment gets at least leastBytes, the smallest amount worth
// reading, but that minimum applies only when there are many thousands of segments.
const (
	readerBytes = 8 << 20
	leastBytes  = 512
)

// A Reader merges the segments of a range. It returns entries ordered by partition and then by key.
// Entries with equal keys are ordered by the origin of their writer, and then by the order in which
// they were added.
type Reader struct {
	ctx     context.Context
	heap    []*cursor   // the current partition's segments, smallest entry first
	later   []Segment   // the segments of the later partitions
	share   int64       // each cursor's share of readerBytes
	fetched *store.File // a local copy of the segments that are in Cloud Storage
	totals  map[string]int64
	key     []byte // the key that Keys last yielded
	err     error
}

// Distinct returns the segments of a range in sorted order, without the duplicates that arise when
// a runner repeats a work item.
func Distinct(segments []Segment) []Segment {
	compare := func(s, t Segment) int { return cmp.Or(cmp.Compare(s.Partition, t.Partition), s.compareOrigins(t)) }
	return slices.CompactFunc(slices.SortedFunc(slices.Values(segments), compare), func(s, t Segment) bool { return compare(s, t) == 0 })
}

func (s Segment) compareOrigins(t Segment) int {
	return cmp.Or(slices.Compare(s.Origin, t.Origin), cmp.Compare(s.Number, t.Number))
}

// read returns the segment's entries.
func (s Segment) read(ctx context.Context) ([]byte, error) {
	if s.Path == "" {
		return s.Data, nil
	}
	data := make([]byte, s.Size)
	if n, err := store.ReadAt(ctx, s.Path, data, s.Offset); n < len(data) {
		return nil, fmt.Errorf("reading back temporary file %s: %w", s.Path, err)
	}
	return data, nil
}

// NewReader returns a reader positioned before the first entry of segments. The reader's totals are
// the sum of totals and the segments' own totals. The reader may keep a file open until ctx is
// done.
func NewReader(ctx context.Context, segments []Segment, totals map[string]int64) *Reader {
	segments = Distinct(segments)
	r := &Reader{ctx: ctx, totals: map[string]int64{}}
	addTotals(r.totals, totals)
	for _, s := range segments {
		addTotals(r.totals, s.Totals)
	}
	r.later = slices.DeleteFunc(segments, func(s Segment) bool { return s.Entries == 0 })
	r.err = r.fetch(r.later)
	return r
}

// Total returns the total called name, or 0 if there is none.
func (r *Reader) Total(name []byte) int64 { return r.totals[string(name)] }

// nextPartition fills the heap with a cursor for each segment of the next partition.
func (r *Reader) nextPartition() {
	n := 1
	for n < len(r.later) && r.later[n].Partition == r.later[0].Partition {
		n++
	}
	r.share = int64(max(readerBytes/n, leastBytes))
	for i := 0; i < n && r.err == nil; i++ {
		c := &cursor{Segment: r.later[i], unread: r.later[i].Data}
		r.heap, r.err = append(r.heap, c), r.advance(c)
	}
	r.later = r.later[n:]
	slices.SortFunc(r.heap, (*cursor).compare) // A sorted slice is a valid heap.
}

// fetch downloads the segments that are in Cloud Storage to a local file, with one request for each
// segment. The merge reads in pieces that are far too small to be worth a request each.
func (r *Reader) fetch(segments []Segment) (err error) {
	var parts []store.Part
	var offset int64
	for i := range segments {
		if s := &segments[i]; store.IsRemote(s.Path) {
			parts = append(parts, store.Part{Path: s.Path, Offset: s.Offset, Size: s.Size})
			s.Offset, offset = offset, offset+s.Size
		}
	}
	if len(parts) > 0 {
		r.fetched, err = store.Fetch(r.ctx, parts)
	}
	return err
}

// Next moves to the next entry. It returns false after the last one, or on an
// error.
func (r *Reader) Next() bool {
	if r.valid() {
		if c, last := r.heap[0], len(r.heap)-1; c.Entries == 0 {
			r.heap[0], r.heap = r.heap[last], r.heap[:last]
		} else {
			r.err = r.advance(c)
		}
		r.sink()
	}
	if len(r.heap) == 0 && len(r.later) > 0 && r.err == nil {
		r.nextPartition()
	}
	return r.valid()
}

func (r *Reader) valid() bool { return r.err == nil && len(r.heap) > 0 }

// Key returns the current entry's key, which is valid until Next is called.
func (r *Reader) Key() []byte { return r.heap[0].key }

// Value returns the current entry's value, which is valid until Next is called.
func (r *Reader) Value() []byte { return r.heap[0].value }

// Err returns the error that stopped the reader, if any.
func (r *Reader) Err() error { return r.err }

// Keys yields each distinct key. A key is valid until the next one is yielded. The body of the loop
// may range over [Reader.Values], but must not call Next.
func (r *Reader) Keys(yield func(key []byte) bool) {
	for r.Next(); r.valid(); {
		if r.key = append(r.key[:0], r.Key()...); !yield(r.key) {
			return
		}
		r.Values(func([]byte) bool { return true }) // Skip any values that were not read.
	}
}

// Values yields the values of the key that [Reader.Keys] last yielded.
func (r *Reader) Values(yield func(value []byte) bool) {
	for r.valid() && bytes.Equal(r.Key(), r.key) && yield(r.Value()) {
		r.Next()
	}
}

// sink restores the heap order by moving the top cursor down. This is the inner loop of every
// merge, and container/heap would double its cost by calling methods through an interface.
func (r *Reader) sink() {
	h := r.heap
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if h[i].before(h[child]) {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

// A cursor is a position in a segment: key and value are the segment's current entry. The Entries,
// Offset and Size of the embedded Segment describe what remains to be read.
type cursor struct {
	prefix      uint64
	key, value  []byte
	buf, unread []byte
	Segment
}

func (c *cursor) before(d *cursor) bool {
	return c.prefix < d.prefix || c.prefix == d.prefix && c.compare(d) < 0
}

func (c *cursor) compare(d *cursor) int {
	return cmp.Or(bytes.Compare(c.key, d.key), c.compareOrigins(d.Segment))
}

// advance moves a cursor to its next entry.
func (r *Reader) advance(c *cursor) error {
	for !hasEntry(c.unread) {
		if err := r.refill(c); err != nil {
			return fmt.Errorf("reading back temporary file %s: %w", c.Path, err)
		}
	}
	c.key, c.unread = record.CutField(c.unread)
	c.value, c.unread = record.CutField(c.unread)
	c.prefix = prefixOf(c.key)
	c.Entries--
	return nil
}

// hasEntry reports whether b begins with a whole entry.
func hasEntry(b []byte) bool {
	for range 2 {
		size, n := binary.Uvarint(b)
		if n <= 0 || size > uint64(len(b)-n) {
			return false
		}
		b = b[n+int(size):]
	}
	return true
}

// refill reads more of the cursor's segment from its file into the cursor's buffer.
func (r *Reader) refill(c *cursor) error {
	kept := len(c.unread)
	n := min(c.Size, max(r.share-int64(kept), int64(kept)))
	if n == 0 || c.Path == "" {
		return io.ErrUnexpectedEOF
	}
	c.buf = slices.Grow(append(c.buf[:0], c.unread...), int(n))[:kept+int(n)]
	got, err := r.readAt(c.Path, c.buf[kept:], c.Offset)
	c.unread, c.Offset, c.Size = c.buf[:kept+got], c.Offset+int64(got), c.Size-int64(got)
	if got > 0 {
		return nil // If there was an error, the next read returns it again.
	}
	return err
}

// readAt reads from a segment's file. It reopens the file on every call, because a partition can
// have more segments than a process may have open files.
func (r *Reader) readAt(path string, p []byte, offset int64) (int, error) {
	if store.IsRemote(path) {
		return r.fetched.ReadAt(p, offset)
	}
	return store.ReadAt(r.ctx, path, p, offset)
}
