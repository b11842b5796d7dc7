package columnar

import (
	"bytes"
	"math/bits"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/rle"
)

// FuzzLevels compares decodeLevels with parquet-go's decoder.
func FuzzLevels(f *testing.F) {
	for _, top := range []byte{1, 2, 3, 5, 9, 127} {
		var levels []byte
		for i := range 300 {
			levels = append(levels, bytes.Repeat([]byte{byte(i*i/3) % (top + 1)}, max(i%50-45, 0)*20+1)...)
		}
		encoded, err := (&rle.Encoding{BitWidth: bits.Len8(top)}).EncodeLevels(nil, levels)
		if err != nil {
			f.Fatal(err)
		}
		for _, n := range []int{0, len(levels) - 3, len(levels), len(levels) + 8} {
			f.Add(encoded, uint16(n), top)
			f.Add(encoded, uint16(n), top-top/3)
			f.Add(encoded[:len(encoded)-1], uint16(n), top)
		}
	}
	f.Fuzz(func(t *testing.T, src []byte, count uint16, top byte) {
		n, width := int(count), bits.Len8(top)
		if top == 0 {
			t.Skip("such a column has no levels")
		}
		var want []byte
		_, _, err := findRuns(src, width, 0, n, n)
		if err == nil {
			want, err = (&rle.Encoding{BitWidth: width}).DecodeLevels(nil, slices.Concat(src, make([]byte, 8))[:len(src)])
		}
		valid := err == nil && len(want) >= n && (n == 0 || slices.Max(want[:n]) <= top)
		got, err := decodeLevels(nil, src, n, int(top))
		if (err == nil) != valid || valid && !bytes.Equal(got, want[:n]) {
			t.Fatalf("got %v, %v, but parquet-go gives %v", got, err, want)
		}
	})
}
