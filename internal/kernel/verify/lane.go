package verify

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// A Lane is a range of partitions, whose entries are all for one step. With
// lanes, one writer and its memory serve several groupings.
type Lane int

// The lanes.
const (
	Labels      Lane = iota // of the original, for IndexLabels
	Virtual                 // rules by label, for IndexRules
	Top                     // rules by place, for Expand
	Comparisons             // for Compare
)

func (l Lane) partition(n int) int { return int(l)*shuffle.Partitions + n }

// Select returns the lane's segments, with their partitions numbered from 0.
func (l Lane) Select(segments []shuffle.Segment) (selected []shuffle.Segment) {
	for _, s := range segments {
		if Lane(s.Partition/shuffle.Partitions) == l {
			s.Partition %= shuffle.Partitions
			selected = append(selected, s)
		}
	}
	return selected
}

// Keys begin with a hash. Labels and rules tend to begin alike, and would be
// slow to sort without it.
const hashBytes = 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func hash(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func appendLabelKey(dst, label []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, hash(label)), label...)
}

// The first byte of a key in the Comparisons lane says what the entry is.
const (
	usesEntry  = iota // the numbers of some virtual rules that were used
	faultEntry        // a Kind and a label, and the place that is to blame
	ruleEntry         // see claim
)
