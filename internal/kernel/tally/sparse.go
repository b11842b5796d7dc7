package tally

import (
	"slices"

	"github.com/rulefold/rulefold/schemas"
)

// A sparse stores several numbered histograms in two parallel slices. Every task has a tally for
// every group, and if the histograms were maps, encoding and merging them would take longer than
// the searches.
type sparse struct {
	// Cells is sorted in ascending order. A cell has the number of a histogram in its upper 32 bits
	// and a value in its lower 32 bits. Counts[i] is the count for Cells[i].
	Cells, Counts []int64
}

// add adds n to the count of value in the given histogram. It is fastest when cells are added in
// ascending order.
func (s *sparse) add(histogram, value int, n int64) {
	cell, from := int64(histogram)<<32|int64(value), len(s.Cells)
	if from == 0 || s.Cells[from-1] < cell {
		s.Cells, s.Counts = append(s.Cells, cell), append(s.Counts, n)
		return
	}
	for from > 0 && s.Cells[from-1] >= cell {
		from--
	}
	s.raise(from, cell, n)
}

// merge adds the counts of other, multiplied by times, to s.
func (s *sparse) merge(other sparse, times int64) {
	at := 0
	for i, cell := range other.Cells {
		for at < len(s.Cells) && s.Cells[at] < cell {
			at++
		}
		s.raise(at, cell, other.Counts[i]*times)
	}
}

// raise adds n to the count of cell. The cell belongs at index at, and is inserted if it is
// missing.
func (s *sparse) raise(at int, cell, n int64) {
	if at == len(s.Cells) || s.Cells[at] != cell {
		s.Cells, s.Counts = slices.Insert(s.Cells, at, cell), slices.Insert(s.Counts, at, 0)
	}
	s.Counts[at] += n
}

// histogram returns the histogram with the given number. The result is never nil.
func (s *sparse) histogram(number int) schemas.Histogram {
	h := schemas.Histogram{}
	for i, cell := range s.Cells {
		if int(cell>>32) == number {
			h.Add(int(uint32(cell)), s.Counts[i])
		}
	}
	return h
}
