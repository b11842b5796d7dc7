package shuffle

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// collect returns a writer that appends its segments to *segments. Runs of up to inline bytes are
// kept in memory, and larger runs are written to files.
func collect(t *testing.T, origin, inline int, segments *[]Segment) *Writer {
	t.Helper()
	return &Writer{Origin: []int{origin}, Dir: t.TempDir(), Inline: func(bytes int) bool { return bytes <= inline }, Emit: func(s Segment) error {
		*segments = append(*segments, s)
		return nil
	}}
}

// TestAgainstMap groups random entries in memory, through files, and through
// many runs, and compares with a map.
func TestAgainstMap(t *testing.T) {
	for _, c := range []struct {
		name             string
		inline, runBytes int
		combine, files   bool
	}{
		{"inline", 1 << 20, 0, false, false},
		{"inline and combined", 1 << 20, 0, true, false},
		{"past the threshold", 100, 0, false, true},
		{"many runs", 100, 2000, false, true},
		{"many runs, combined", 100, 2000, true, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			want := map[string]string{}
			var segments []Segment
			for origin := range 3 {
				w := collect(t, origin, c.inline, &segments)
				if w.runBytes = c.runBytes; c.combine {
					w.Combine = func(acc, value []byte) []byte { return append(acc, value...) }
				}
				for i := range 2000 {
					// Some keys agree beyond the 8-byte prefix that is compared first, and some
					// differ only by trailing zero bytes.
					key := strings.Repeat("\x00", rng.IntN(12)) + fmt.Sprint(rng.IntN(40))[rng.IntN(2):]
					value := fmt.Sprint(origin, ":", i, " ")
					want[key] += value
					if err := w.Add(t.Context(), record.Partition([]byte(key)), []byte(key), []byte(value)); err != nil {
						t.Fatal(err)
					}
				}
				if _, err := w.Close(t.Context()); err != nil {
					t.Fatal(err)
				}
				if files, _ := os.ReadDir(w.Dir); len(files) > 0 != c.files {
					t.Errorf("wrote %d files", len(files))
				}
			}

			rng.Shuffle(len(segments), func(i, j int) { segments[i], segments[j] = segments[j], segments[i] })
			got := map[string]string{}
			for partition := range record.Partitions {
				r := NewReader(t.Context(), slices.DeleteFunc(slices.Clone(segments), func(s Segment) bool { return s.Partition != partition }), nil)
				var keys []string
				for key := range r.Keys {
					keys = append(keys, string(key))
					for value := range record.Values(r) {
						got[string(key)] += string(value)
					}
				}
				if r.Err() != nil || !slices.IsSorted(keys) {
					t.Fatalf("partition %d: error %v, keys %q", partition, r.Err(), keys)
				}
			}
			if !maps.Equal(got, want) {
				t.Errorf("got %q\nwant %q", got, want)
			}
		})
	}
}

func TestRunCutShort(t *testing.T) {
	var segments []Segment
	w := collect(t, 0, 0, &segments)
	for _, key := range []string{"a", "b"} {
		if err := w.Add(t.Context(), 0, []byte(key), []byte("value")); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := w.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(segments[0].Path, segments[0].Size/2); err != nil {
		t.Fatal(err)
	}
	r := NewReader(t.Context(), segments, nil)
	if !r.Next() || r.Next() || r.Err() == nil {
		t.Errorf("want one entry and then an error, got error %v", r.Err())
	}
}

func TestEntriesLargerThanTheBuffer(t *testing.T) {
	var segments []Segment
	w := collect(t, 0, 0, &segments)
	sizes := []int{readerBytes - 5, 1, 3 * readerBytes / 2, 0, 7}
	for i, size := range sizes {
		if err := w.Add(t.Context(), 0, []byte{byte(i)}, make([]byte, size)); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := w.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	var got []int
	r := NewReader(t.Context(), segments, nil)
	for range r.Keys {
		got = append(got, len(r.Value()))
	}
	if r.Err() != nil || !slices.Equal(got, sizes) {
		t.Errorf("read values of %v bytes, want %v; error %v", got, sizes, r.Err())
	}
}
