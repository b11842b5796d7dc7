package verify

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// A table that is too large to keep in memory is read from its file, one bucket at a time.
func TestFindInLargeTable(t *testing.T) {
	var labels [][]byte
	for i := range 6000 {
		labels = append(labels, fmt.Append(nil, "V", i))
	}
	valueOf := func(label []byte) []byte { return bytes.Repeat(label, 200) }
	const stored = 5000
	var segments []shuffle.Segment
	w := &shuffle.Writer{Inline: func(int) bool { return true }, Emit: func(s shuffle.Segment) error {
		segments = append(segments, s)
		return nil
	}}
	for _, label := range labels[:stored] {
		if err := (&sender{entries: w}).send(t.Context(), Labels, label, nil, nil); err != nil {
			t.Fatal(err)
		}
	}
	_, err := w.Close(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	const ranges = 64
	r := Range{shuffle.NewReader(t.Context(), segments, nil), 0, ranges}
	if err := writeTable(&file, r, func(dst, label []byte) ([]byte, error) {
		return row{label: label, value: valueOf(label)}.append(dst), nil
	}); err != nil {
		t.Fatal(err)
	}
	index := newIndex(int64(file.Len()-1), Labels, ranges, func(int, []byte) int { return 0 }, func(int) (File, error) { return bytes.NewReader(file.Bytes()), nil })
	if table, err := index.tables[0](); err != nil || table.rows != nil {
		t.Fatalf("the table is resident, or there is the error %v", err)
	}
	f := finder{index: index}
	for i, label := range labels {
		lookups := []lookup{{label: label}, {label: labels[0]}}
		err := f.findAll(lookups)
		if l := lookups[0]; err != nil || l.found != (i < stored) || l.found && !bytes.Equal(l.row.value, valueOf(label)) {
			t.Fatalf("label %d: found %t, error %v", i, l.found, err)
		}
	}
}
