package schemas

import (
	"fmt"
	"maps"
	"slices"
)

// A Histogram counts how often each number occurs. It holds no zero counts.
type Histogram map[int]int64

// Add raises the count of value by n, making the map if need be.
func (h *Histogram) Add(value int, n int64) {
	if n == 0 {
		return
	}
	if *h == nil {
		*h = Histogram{}
	}
	(*h)[value] += n
}

// Merge adds every count of other to h.
func (h *Histogram) Merge(other Histogram) {
	for value, n := range other {
		h.Add(value, n)
	}
}

// Total returns the sum of the counts.
func (h Histogram) Total() int64 {
	var total int64
	for _, n := range h {
		total += n
	}
	return total
}

// Values returns the numbers that occur, in ascending order.
func (h Histogram) Values() []int {
	return slices.Sorted(maps.Keys(h))
}

// MarshalJSON writes an object, never null, with its keys in numeric order.
func (h Histogram) MarshalJSON() ([]byte, error) {
	b := []byte{'{'}
	for i, value := range h.Values() {
		if i > 0 {
			b = append(b, ',')
		}
		b = fmt.Appendf(b, `"%d":%d`, value, h[value])
	}
	return append(b, '}'), nil
}
