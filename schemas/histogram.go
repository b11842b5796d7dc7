package schemas

import (
	"fmt"
	"maps"
	"slices"
)

// A Histogram maps each value to the number of times that it occurs. Values that do not occur have
// no entry.
//
// In JSON the keys are strings. For example, "rank": {"2": 10, "4": 1} means that ten rules have
// rank 2 and one rule has rank 4.
type Histogram map[int]int64

// Add increases the count of value by n. It allocates the map if *h is nil.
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

// Values returns the values that occur, in ascending order.
func (h Histogram) Values() []int {
	return slices.Sorted(maps.Keys(h))
}

// MarshalJSON implements [json.Marshaler]. It writes the keys in numeric order, and writes a nil
// Histogram as {}, not as null.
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
