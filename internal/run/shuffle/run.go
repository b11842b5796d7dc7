package shuffle

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/internal/record"
)

// A run is the entries that a writer has in memory. Each partition has a bucket
// of its own, which is small enough to be sorted within the processor's cache.
type run struct {
	buckets []bucket
	bytes   int
}

type bucket struct {
	arena []byte // the entries, encoded
	index []slot
}

// A slot stands for an entry while its bucket is sorted.
type slot struct {
	prefix     uint64
	start, end uint32 // in the arena
}

const slotBytes = 16

// spareRuns saves each work item from growing buckets of its own.
var spareRuns = sync.Pool{New: func() any { return new(run) }}

func (r *run) add(partition int, key, value []byte) {
	if partition >= len(r.buckets) {
		r.buckets = append(r.buckets, make([]bucket, partition+1-len(r.buckets))...)
	}
	b := &r.buckets[partition]
	start := len(b.arena)
	b.arena = appendEntry(b.arena, key, value)
	b.index = append(b.index, slot{prefixOf(key), uint32(start), uint32(len(b.arena))})
	r.bytes += len(b.arena) - start + slotBytes
}

// recycle empties the run for another writer. If runs favour different buckets,
// their room adds up, and is then left to the garbage collector.
func (r *run) recycle() {
	room := 0
	for i, b := range r.buckets {
		r.buckets[i] = bucket{b.arena[:0], b.index[:0]}
		room += cap(b.arena) + slotBytes*cap(b.index)
	}
	if r.bytes = 0; room < 2*runBytes {
		spareRuns.Put(r)
	}
}

// writeSorted writes the entries in order of key, and then as they were added.
// Those of one key become one if there is a way to combine them.
func (b *bucket) writeSorted(out io.Writer, combine func(acc, value []byte) []byte) (entries, size int64, err error) {
	slices.SortFunc(b.index, func(s, t slot) int {
		if s.prefix != t.prefix {
			return cmp.Compare(s.prefix, t.prefix)
		}
		return cmp.Or(bytes.Compare(b.key(s), b.key(t)), cmp.Compare(s.start, t.start))
	})
	var acc, combined []byte
	for rest := b.index; len(rest) > 0 && err == nil; entries++ {
		head, n := rest[0], 1
		for combine != nil && n < len(rest) && head.prefix == rest[n].prefix && bytes.Equal(b.key(head), b.key(rest[n])) {
			n++
		}
		entry := b.arena[head.start:head.end]
		if n > 1 {
			acc = append(acc[:0], b.value(head)...)
			for _, s := range rest[1:n] {
				acc = combine(acc, b.value(s))
			}
			combined = appendEntry(combined[:0], b.key(head), acc)
			entry = combined
		}
		_, err = out.Write(entry)
		rest, size = rest[n:], size+int64(len(entry))
	}
	return entries, size, err
}

func (b *bucket) key(s slot) []byte {
	key, _ := record.CutField(b.arena[s.start:])
	return key
}

func (b *bucket) value(s slot) []byte {
	_, rest := record.CutField(b.arena[s.start:])
	value, _ := record.CutField(rest)
	return value
}

// An entry is two fields, the key and the value.
func appendEntry(dst, key, value []byte) []byte {
	return record.AppendField(record.AppendField(dst, key), value)
}

// prefixOf returns a key's first bytes as a number, which settles most comparisons.
func prefixOf(key []byte) uint64 {
	var prefix [8]byte
	if len(key) >= len(prefix) {
		return binary.BigEndian.Uint64(key)
	}
	copy(prefix[:], key)
	return binary.BigEndian.Uint64(prefix[:])
}
