package tally

import (
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// A sparse is several numbered histograms in two flat lists. Every task has a tally for every
// group, and as maps those would take longer to encode and to merge than the searches take.
type sparse struct {
	// Cells ascend. Each has the number of a histogram in its upper half, and a value in the lower.
	Cells, Counts []int64
}

// add raises the count of a value. It is quickest if the cells come in order.
func (s *sparse) add(histogram, value int, n int64) {
	cell, from := int64(histogram)<<32|int64(value), len(s.Cells)
	for from > 0 && s.Cells[from-1] >= cell {
		from--
	}
	s.raise(from, cell, n)
}

// merge adds other some times over.
func (s *sparse) merge(other sparse, times int64) {
	at := 0
	for i, cell := range other.Cells {
		for at < len(s.Cells) && s.Cells[at] < cell {
			at++
		}
		s.raise(at, cell, other.Counts[i]*times)
	}
}

// raise adds to a cell, whose place in the order is known.
func (s *sparse) raise(at int, cell, n int64) {
	if at == len(s.Cells) || s.Cells[at] != cell {
		s.Cells, s.Counts = slices.Insert(s.Cells, at, cell), slices.Insert(s.Counts, at, 0)
	}
	s.Counts[at] += n
}

// histogram returns one, which is never nil.
func (s *sparse) histogram(number int) schemas.Histogram {
	h := schemas.Histogram{}
	for i, cell := range s.Cells {
		if int(cell>>32) == number {
			h.Add(int(uint32(cell)), s.Counts[i])
		}
	}
	return h
}
