package input

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// compareGroupings writes rows once as a single row group, which has to be cut, and once as many
// row groups. It checks that reading the two files gives the same result.
func compareGroupings[T any](t *testing.T, rows []T, o request, details ...Detail) []Split {
	t.Helper()
	layout := []parquet.WriterOption{parquet.DataPageVersion(1), parquet.PageBufferSize(64 << 10)}
	if o.Column == "" { // The permutation column is trusted only in files that rulefold wrote.
		layout = append(layout, parquet.KeyValueMetadata(schemas.SchemaKey, record.Rules), parquet.KeyValueMetadata(schemas.VersionKey, "1"))
	}
	one := mustPlan(t, parquetOf(t, rows, layout...), o)
	many := mustPlan(t, parquetOf(t, rows, append(layout, parquet.MaxRowsPerRowGroup(int64(len(rows)/7)))...), o)
	if len(one) != 3 || one[2].End != int64(len(rows)) || one[1].Ranges[0].Parts != 3 {
		t.Fatalf("one group has %d splits", len(one))
	}
	if slices.ContainsFunc(many, func(split Split) bool { return split.Ranges[0].Parts > 1 }) {
		t.Error("a small group was cut")
	}
	var sent []Split
	if text, err := json.Marshal(one); err != nil || json.Unmarshal(text, &sent) != nil {
		t.Fatal("the splits do not survive JSON")
	}
	for _, detail := range details {
		got, want := mustRead(t, sent, detail), mustRead(t, many, detail)
		if !got.sameRules(want) || got.text != want.text || got.rejects == "" || len(got.counts) == 0 {
			t.Errorf("at detail %d, the rejects are\n%.300s\nand from many groups\n%.300s", detail, got.rejects, want.rejects)
		}
	}
	return sent
}

func TestHugeGroupIsCutByRows(t *testing.T) {
	type row struct {
		Permutation []int32 `parquet:"permutation,list"`
		Format      string  `parquet:"format,dict"`
		Text        string  `parquet:"text,dict"`
	}
	kinds := []row{{[]int32{1}, "hiero", "[X] ||| [X,1] ||| [X,1]"}, {[]int32{2, 1}, "hiero", "[X] ||| [X,1] [X,2] ||| [X,2] [X,1]"}}
	rows := make([]row, 2*splitRows+1000)
	for i := range rows {
		if rows[i] = kinds[i%3%2]; i%100_000 == 7 {
			rows[i].Permutation = []int32{2, 2}
		}
	}
	last := len(rows) - 5
	rows[last].Text = "\xff"
	// The row group is cut with only the permutation column in mind, but the text column must still
	// be readable from each split.
	split := compareGroupings(t, rows, request{}, Counts, Whole)[2]
	err := Read(t.Context(), new(Reader), split, Need{Detail: Whole, UTF8: true}, new(record.Account), func(*record.RuleBatch) error { return nil })
	if got := fmt.Sprint(split.Locate(t.Context(), err)); !strings.HasPrefix(got, fmt.Sprintf("f:%d: ", last+1)) {
		t.Errorf("got %s", got)
	}
}

func TestHugeGroupIsCutByBytes(t *testing.T) {
	type row struct {
		Text    string `parquet:"text"`
		Ballast []byte `parquet:"ballast"`
	}
	for kind, form := range map[string]string{record.Rules: "[X] ||| %d [X,1] ||| [X,1]", record.Alignments: "0-0 1-%d", record.LCFRS: "S\tA\tB\t01\t%d"} {
		t.Run(kind, func(t *testing.T) {
			rows, random := make([]row, 3000), rand.NewChaCha8([32]byte{})
			for i := range rows {
				if rows[i] = (row{fmt.Sprintf(form, i+1) + strings.Repeat(" ", 300), make([]byte, 12<<10)}); i%500 == 499 {
					rows[i].Text = "?"
				}
				_, _ = random.Read(rows[i].Ballast)
			}
			if got := compareGroupings(t, rows, request{Hints: Hints{Column: "text"}}, Whole)[0].File.Kind; got != kind {
				t.Errorf("the file holds %s", got)
			}
		})
	}
}
