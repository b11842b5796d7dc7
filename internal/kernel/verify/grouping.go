package verify

import (
	"context"
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/record"
)

// A Grouping is a block of partitions whose entries are all meant for the same step. Because the
// groupings use different partitions, a task can write to several of them with one writer and one
// buffer.
type Grouping int

// The groupings.
const (
	Labels      Grouping = iota // the original's labels, for WriteLabels
	Virtual                     // virtual rules by label, for Fetch, Keep and WriteRules
	Top                         // top rules by place, for Expand
	Comparisons                 // claims, faults and rolls, for Compare
)

func (g Grouping) partition(n int) int { return int(g)*record.Partitions + n }

// Partitions returns the grouping's partitions: from from up to, but not including, to.
func (g Grouping) Partitions() (from, to int) { return g.partition(0), g.partition(record.Partitions) }

// partitionOf chooses a partition from the high bits of hash. The entries of a range are then in
// order of hash, even if the range covers several partitions.
func partitionOf(hash uint32) int { return int(uint64(hash) * record.Partitions >> 32) }

// HashBytes is the size of the hash at the start of every key, except in the [Top] grouping. The
// hash is followed by the key's subject, such as a label or a rule, as a length-prefixed field.
// Labels and rules often have long common prefixes, so they would be slow to sort without the hash.
const HashBytes = 4

func appendKey(dst, subject []byte) []byte {
	return record.AppendField(binary.BigEndian.AppendUint32(dst, record.Hash(subject)), subject)
}

func cutKey(key []byte) (subject, rest []byte) { return record.CutField(key[HashBytes:]) }

func hashOf(key []byte) uint32 { return binary.BigEndian.Uint32(key) }

// The first byte of a subject in the Comparisons grouping says what the subject is.
const (
	rollSubject  = iota // the number of a roll follows (see roll.go)
	faultSubject        // a Kind and a label follow; the value is the place of the fault
	ruleSubject         // a rule follows (see claim.go)
)

// topBatch is the number of consecutive lines whose top rules go to the same partition.
const topBatch = 1 << 10

// A sender encodes entries and adds them to the groupings.
type sender struct {
	entries record.Entries
	key     []byte
	// subject and value are scratch buffers for the sender's callers.
	subject, value []byte
}

// send adds an entry to the grouping g. The key consists of the hash of subject, subject, and rest.
func (s *sender) send(ctx context.Context, g Grouping, subject, rest, value []byte) error {
	s.key = append(appendKey(s.key[:0], subject), rest...)
	return s.entries.Add(ctx, g.partition(partitionOf(hashOf(s.key))), s.key, value)
}

// sendTop adds an entry to the [Top] grouping, for the top rule at the given place.
func (s *sender) sendTop(ctx context.Context, at Place, value []byte) error {
	s.key = at.append(binary.BigEndian.AppendUint64(s.key[:0], uint64(at.Line)))
	return s.entries.Add(ctx, Top.partition((at.Split+int(at.Line/topBatch))%record.Partitions), s.key, value)
}

func placeOfTop(key []byte) Place {
	at, _ := cutPlace(key[8:])
	return at
}

// remembered limits the number of items that a task keeps in memory to avoid sending duplicates.
// Without that memory, the key of a common label would collect a very large number of entries.
const remembered = 1 << 16

// A memory is a set of the labels that a task has sent recently. It is cleared when it is full.
type memory map[string]bool

// add adds label to the set, and reports whether it was absent.
func (m memory) add(label []byte) bool {
	if m[string(label)] {
		return false
	}
	if len(m) == remembered {
		clear(m)
	}
	m[string(label)] = true
	return true
}
