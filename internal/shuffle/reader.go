package shuffle

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/storage"
)

// A reader's segments share its buffer space, so that more runs take no more
// memory. Only past several thousand do they get the least that is worth a read.
const (
	readerBytes = 2 << 20
	leastBytes  = 512
)

// A Reader merges the segments of one partition. Entries come in key order,
// and those of one key in order of origin, then in the order they were added.
type Reader struct {
	cursors cursors
	started bool
	err     error
}

// NewReader returns a reader that stands before the first entry.
func NewReader(ctx context.Context, segments []Segment) *Reader {
	r, share := new(Reader), int64(max(readerBytes/max(len(segments), 1), leastBytes))
	for _, s := range segments {
		var in io.Reader = bytes.NewReader(s.Data)
		if s.Path != "" {
			in = io.NewSectionReader(reopener{ctx, s.Path}, s.Offset, s.Size)
		}
		c := &cursor{segment: s, in: bufio.NewReaderSize(in, int(min(s.Size, share)))}
		if r.err = c.next(); r.err != nil {
			break
		}
		r.cursors = append(r.cursors, c)
	}
	heap.Init(&r.cursors)
	return r
}

// Next moves to the next entry. It returns false after the last one, or on an
// error.
func (r *Reader) Next() bool {
	if r.started && r.err == nil && len(r.cursors) > 0 {
		if c := r.cursors[0]; c.segment.Entries == 0 {
			heap.Pop(&r.cursors)
		} else {
			r.err = c.next()
			heap.Fix(&r.cursors, 0)
		}
	}
	r.started = true
	return r.err == nil && len(r.cursors) > 0
}

// Key returns the current entry's key, which is valid until Next is called.
func (r *Reader) Key() []byte { return r.cursors[0].key }

// Value returns the current entry's value, which is valid until Next is called.
func (r *Reader) Value() []byte { return r.cursors[0].value }

// Err returns the error that stopped the reader, if any.
func (r *Reader) Err() error { return r.err }

// A cursor is a segment's least entry that has not been passed.
type cursor struct {
	segment    Segment // Entries counts those still to be read
	in         *bufio.Reader
	key, value []byte
}

func (c *cursor) next() error {
	c.segment.Entries--
	for _, field := range []*[]byte{&c.key, &c.value} {
		size, err := binary.ReadUvarint(c.in)
		if err == nil {
			*field = slices.Grow((*field)[:0], int(size))[:size]
			_, err = io.ReadFull(c.in, *field)
		}
		if err != nil {
			return fmt.Errorf("reading back temporary file %s: %w", c.segment.Path, err)
		}
	}
	return nil
}

type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cursors) Push(c any)   { *h = append(*h, c.(*cursor)) }

func (h cursors) Less(i, j int) bool {
	if order := bytes.Compare(h[i].key, h[j].key); order != 0 {
		return order < 0
	}
	a, b := &h[i].segment, &h[j].segment
	return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Run, b.Run)) < 0
}

func (h *cursors) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// A reopener opens its file for each read, because a partition can have more
// segments than a process may have open files.
type reopener struct {
	ctx  context.Context
	path string
}

func (r reopener) ReadAt(p []byte, offset int64) (int, error) {
	f, err := storage.Open(r.ctx, r.path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.ReadAt(p, offset)
}
