package verify

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/record"
)

// A Grouping is a range of partitions, whose entries are all for one step. So
// one writer and its memory serve several.
type Grouping int

// The groupings.
const (
	Labels      Grouping = iota // of the original, for WriteLabels
	Virtual                     // rules by label, for WriteRules
	Top                         // rules by place, for Expand
	Comparisons                 // for Compare
)

func (g Grouping) partition(n int) int { return int(g)*record.Partitions + n }

// Partitions returns the range that the grouping has.
func (g Grouping) Partitions() (from, to int) { return g.partition(0), g.partition(record.Partitions) }

// Keys begin with a hash. Labels and rules tend to begin alike, and would be
// slow to sort without it.
const hashBytes = 4

func appendLabelKey(dst, label []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, record.Hash(label)), label...)
}

// The first byte of a key in the Comparisons grouping says what the entry is.
const (
	usesEntry  = iota // the numbers of some virtual rules that were used
	faultEntry        // a Kind and a label, and the place that is to blame
	ruleEntry         // see claim
)
