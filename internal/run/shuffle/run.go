package shuffle

import (
	"bytes"
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/internal/record"
)

// A run is the buffer of entries that a writer has in memory. Each partition has its own bucket,
// which is small enough to be sorted within the processor's cache.
type run struct {
	buckets []bucket
	// sparse contains the buckets of the partitions numbered denseBuckets and above. Numbers that
	// high occur when there is a partition for each split.
	sparse map[int]*bucket
	bytes  int
	// The remaining fields are reusable buffers.
	sorter  sorter
	segment []byte
}

const denseBuckets = 1 << 12

type bucket struct {
	arena []byte // the encoded entries
	index []slot
}

// A slot represents one entry of a bucket. Sorting moves slots instead of entries.
type slot struct {
	prefix     uint64
	start, end uint32 // the entry's offsets in the arena
}

const slotBytes = 16

// spareRuns lets work items reuse the buckets of earlier runs instead of growing new ones.
var spareRuns = sync.Pool{New: func() any { return new(run) }}

func (r *run) bucket(partition int) *bucket {
	if partition < denseBuckets {
		if partition >= len(r.buckets) {
			r.buckets = append(r.buckets, make([]bucket, partition+1-len(r.buckets))...)
		}
		return &r.buckets[partition]
	}
	if r.sparse == nil {
		r.sparse = map[int]*bucket{}
	}
	if r.sparse[partition] == nil {
		r.sparse[partition] = new(bucket)
	}
	return r.sparse[partition]
}

// all yields the non-empty buckets in order of partition.
func (r *run) all() iter.Seq2[int, *bucket] {
	return func(yield func(int, *bucket) bool) {
		for partition := range r.buckets {
			if b := &r.buckets[partition]; len(b.index) > 0 && !yield(partition, b) {
				return
			}
		}
		for _, partition := range slices.Sorted(maps.Keys(r.sparse)) {
			if !yield(partition, r.sparse[partition]) {
				return
			}
		}
	}
}

func (r *run) add(partition int, key, value []byte) {
	b := r.bucket(partition)
	start := len(b.arena)
	b.arena = appendEntry(b.arena, key, value)
	b.index = append(b.index, slot{prefixOf(key), uint32(start), uint32(len(b.arena))})
	r.bytes += len(b.arena) - start + slotBytes
}

// recycle empties the run and offers it to other writers. If successive runs have filled different
// buckets, the total capacity keeps growing, so a run that has become too large is left to the
// garbage collector instead.
func (r *run) recycle() {
	room := 0
	for i, b := range r.buckets {
		r.buckets[i] = bucket{b.arena[:0], b.index[:0]}
		room += cap(b.arena) + slotBytes*cap(b.index)
	}
	if r.bytes, r.sparse = 0, nil; room < 2*runBytes {
		spareRuns.Put(r)
	}
}

// sorted yields the encoded entries of b ordered by key, and entries with equal keys in the order in
// which they were added. If combine is not nil, entries with equal keys are merged into one. Each
// entry is valid until the next is yielded.
func (r *run) sorted(b *bucket, combine record.Combine) iter.Seq[[]byte] {
	index := r.sorter.sort(b)
	return func(yield func([]byte) bool) {
		var acc, combined []byte
		for rest := index; len(rest) > 0; {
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
			if rest = rest[n:]; !yield(entry) {
				return
			}
		}
	}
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

// appendEntry appends an entry to dst as two length-prefixed fields: the key and then the value.
func appendEntry(dst, key, value []byte) []byte {
	return record.AppendField(record.AppendField(dst, key), value)
}

// prefixOf returns the first 8 bytes of key as a number. Comparing these numbers decides most
// comparisons between keys.
func prefixOf(key []byte) uint64 {
	var prefix [8]byte
	if len(key) >= len(prefix) {
		return binary.BigEndian.Uint64(key)
	}
	copy(prefix[:], key)
	return binary.BigEndian.Uint64(prefix[:])
}
