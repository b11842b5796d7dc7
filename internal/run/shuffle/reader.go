package shuffle

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
)

// The segments that a reader is merging share readerBytes of buffer space, so memory does not grow
// with the number of runs. Each segment gets at least leastBytes, the smallest amount worth
// reading, but that minimum applies only when there are many thousands of segments.
const (
	readerBytes = 16 << 20
	leastBytes  = 512
)

// A Reader merges the segments of a range. It returns entries ordered by partition and then by key.
// Entries with equal keys are ordered by the origin of their writer, and then by the order in which
// they were added.
type Reader struct {
	ctx     context.Context
	merge   tournament  // the current partition's segments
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

// nextPartition starts to merge the segments of the next partition.
func (r *Reader) nextPartition() {
	n := 1
	for n < len(r.later) && r.later[n].Partition == r.later[0].Partition {
		n++
	}
	r.share = int64(max(readerBytes/n, leastBytes))
	cursors := make([]cursor, n)
	for i := 0; i < n && r.err == nil; i++ {
		cursors[i] = cursor{Segment: r.later[i], unread: r.later[i].Data}
		if i < len(r.merge.cursors) && cap(r.merge.cursors[i].buf) <= int(r.share) {
			cursors[i].buf = r.merge.cursors[i].buf
		}
		r.err = r.advance(&cursors[i])
	}
	r.later = r.later[n:]
	r.merge.begin(cursors)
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
		r.err = r.advance(r.merge.winner)
		r.merge.replay()
	}
	if r.merge.winner == nil && len(r.later) > 0 && r.err == nil {
		r.nextPartition()
	}
	return r.valid()
}

func (r *Reader) valid() bool { return r.err == nil && r.merge.winner != nil }

// Key returns the current entry's key, which is valid until Next is called.
func (r *Reader) Key() []byte { return r.merge.winner.key }

// Value returns the current entry's value, which is valid until Next is called.
func (r *Reader) Value() []byte { return r.merge.winner.value }

// Err returns the error that stopped the reader, if any.
func (r *Reader) Err() error { return r.err }

// Keys yields each distinct key. A key is valid until the next one is yielded. The body of the loop
// may call Next only while [Reader.InKey] is true.
func (r *Reader) Keys(yield func(key []byte) bool) {
	for r.Next(); r.valid(); {
		if r.key = append(r.key[:0], r.Key()...); !yield(r.key) {
			return
		}
		for r.InKey() { // Skip any values that were not read.
			r.Next()
		}
	}
}

// InKey reports whether there is a current entry, with the key that [Reader.Keys] last yielded.
func (r *Reader) InKey() bool { return r.valid() && bytes.Equal(r.Key(), r.key) }

// A cursor is a position in a segment: key and value are the segment's current entry. The Entries,
// Offset and Size of the embedded Segment describe what remains to be read.
type cursor struct {
	prefix      uint64
	ended       bool // the cursor has moved past the last entry, and prefix is the largest possible
	key, value  []byte
	buf, unread []byte
	Segment
}

// advance moves a cursor to its next entry.
func (r *Reader) advance(c *cursor) error {
	if c.Entries == 0 {
		c.prefix, c.ended = math.MaxUint64, true
		return nil
	}
	for {
		keyStart, keyEnd := fieldAt(c.unread, 0)
		if start, end := fieldAt(c.unread, keyEnd); end <= len(c.unread) {
			c.key, c.value, c.unread = c.unread[keyStart:keyEnd], c.unread[start:end], c.unread[end:]
			c.prefix = prefixOf(c.key)
			c.Entries--
			return nil
		}
		if err := r.refill(c); err != nil {
			return fmt.Errorf("reading back temporary file %s: %w", c.Path, err)
		}
	}
}

// fieldAt returns the bounds of the content of the length-prefixed field at b[i]. If b does not
// contain the whole field, end is greater than len(b).
func fieldAt(b []byte, i int) (start, end int) {
	size, n := binary.Uvarint(b[min(i, len(b)):])
	if n <= 0 || size > uint64(len(b)) {
		return 0, len(b) + 1
	}
	return i + n, i + n + int(size)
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
