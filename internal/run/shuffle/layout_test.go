package shuffle

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

type entry struct {
	Bound
	count int64
}

// skewed writes the entries of a skewed grouping: most entries share one head, and there are many
// small writers and one large writer.
func skewed(t *testing.T, inline int) (entries []entry, segments []Segment, measures []Measures) {
	t.Helper()
	rng, padding := rand.New(rand.NewPCG(1, 2)), make([]byte, 4000)
	for origin := range 100 {
		w := collect(t, origin, inline, &segments)
		for range 150 + 9000*(origin/99) {
			head := "hot"
			if rng.IntN(5) == 0 {
				head = fmt.Sprint("cold", rng.IntN(900))
			}
			e := entry{Bound{record.Partition([]byte(head)), fmt.Append(record.AppendField(nil, head), rng.IntN(20_000))}, rng.Int64N(9) + 1}
			entries = append(entries, e)
			if err := w.Add(t.Context(), e.Partition, e.Key, append(record.AppendCount(nil, e.count), padding...)); err != nil {
				t.Fatal(err)
			}
		}
		w.Count("writers", 1)
		m, err := w.Close(t.Context())
		if measures = append(measures, m); err != nil {
			t.Fatal(err)
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.compare(b.Bound) })
	return entries, segments, measures
}

// cutAll returns the segments of each range.
func cutAll(t *testing.T, l *Layout, segments []Segment) [][]Segment {
	t.Helper()
	ranges := make([][]Segment, len(l.Starts))
	for _, s := range segments {
		parts, err := l.Cut(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		for i, part := range parts {
			ranges[i] = append(ranges[i], *part)
		}
	}
	return ranges
}

func TestRangesAgainstSorting(t *testing.T) {
	headOf := Cuts{Headed: true}.head
	for _, inline := range []int{0, 2 * runBytes} {
		want, segments, measures := skewed(t, inline)
		segments = append(segments, segments[:len(segments)/2]...) // Simulate repeated work items.
		totals := map[string]int64{}
		for _, e := range want {
			totals[string(headOf(e.Key))] += e.count
		}
		for _, cuts := range []Cuts{{}, {Apart: true}, {Headed: true}, {Headed: true, Hot: true}} {
			l := NewLayout(measures, 0, record.Partitions, cuts)
			rest, largest := want, 0
			for i, parts := range cutAll(t, l, segments) {
				r, size, own := NewReader(t.Context(), parts, l.Totals), 0, map[string]int64{}
				for ; r.Next(); rest = rest[1:] {
					count, _ := record.CutCount(r.Value())
					if !bytes.Equal(r.Key(), rest[0].Key) || count != rest[0].count {
						t.Fatalf("%+v: range %d has %q where %q should be", cuts, i, r.Key(), rest[0].Key)
					}
					size += len(r.Key()) + len(r.Value())
					own[string(headOf(r.Key()))] += count
				}
				partsKey := len(rest) > 0 && size > 0 && bytes.Equal(rest[0].Key, want[len(want)-len(rest)-1].Key)
				if r.Err() != nil || r.Total([]byte("writers")) != 100 || partsKey {
					t.Fatalf("%+v: range %d parts a key, or lacks the writers' total; error %v", cuts, i, r.Err())
				}
				for head, n := range own {
					if got := cmp.Or(r.Total([]byte(head)), n); cuts.Headed && got != totals[head] {
						t.Errorf("%+v: in range %d the head %q has the total %d, want %d", cuts, i, head, got, totals[head])
					}
				}
				largest = max(largest, size)
			}
			if keptWhole := cuts.Headed && !cuts.Hot; len(rest) > 0 || l.Entries != int64(len(want)) || largest > 64e6 != keptWhole {
				t.Errorf("%+v: %d entries are missing, and the largest range has %d bytes", cuts, len(rest), largest)
			}
			if cuts.Apart != (len(l.Starts) > record.Partitions) {
				t.Errorf("%+v: there are %d ranges", cuts, len(l.Starts))
			}
		}
	}
}

// This test uses synthetic measures, so that it need not write any entries.
func TestRangesFollowTheBytes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for total, want := range map[int64]int{0: 1, 1e5: 1, 1e8: 16, 1e10: 320} {
		var m Measures
		for partition := range record.Partitions {
			load := Load{Partition: partition, Bytes: total / record.Partitions}
			for range load.Bytes / sampleBytes {
				load.Samples = append(load.Samples, fmt.Append(nil, rng.Uint64()))
			}
			m.Loads = append(m.Loads, load)
		}
		if got := len(NewLayout([]Measures{m}, 0, record.Partitions, Cuts{}).Starts); got != want {
			t.Errorf("%d bytes are in %d ranges, want %d", total, got, want)
		}
	}
}
