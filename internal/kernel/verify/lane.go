package verify

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/record"
)

// A Lane is a range of partitions, whose entries are all for one step. With
// lanes, one writer and its memory serve several groupings.
type Lane int

// The lanes.
const (
	Labels      Lane = iota // of the original, for WriteLabels
	Virtual                 // rules by label, for WriteRules
	Top                     // rules by place, for Expand
	Comparisons             // for Compare
)

func (l Lane) partition(n int) int { return int(l)*record.Partitions + n }

// Partitions returns the range that the lane has.
func (l Lane) Partitions() (from, to int) { return l.partition(0), l.partition(record.Partitions) }

// Keys begin with a hash. Labels and rules tend to begin alike, and would be
// slow to sort without it.
const hashBytes = 4

func appendLabelKey(dst, label []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, record.Hash(label)), label...)
}

// The first byte of a key in the Comparisons lane says what the entry is.
const (
	usesEntry  = iota // the numbers of some virtual rules that were used
	faultEntry        // a Kind and a label, and the place that is to blame
	ruleEntry         // see claim
)
