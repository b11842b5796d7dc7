package pipelines_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

// TestListsHaveThreeLevels checks that lists use the three-level layout, the only one that every
// Parquet reader recognizes as a list.
func TestListsHaveThreeLevels(t *testing.T) {
	in, out := filepath.Join(t.TempDir(), "in"), filepath.Join(t.TempDir(), "out.parquet")
	write(t, in, "2 1\n()\n")
	convert(t, out, in)
	content := read(t, out)
	file := must(parquet.OpenFile(strings.NewReader(content), int64(len(content))))(t)
	list := file.Root().Column("permutation")
	if _, found := file.Schema().Lookup("permutation", "list", "element"); !found || list.Type().String() != "LIST" || !slices.ContainsFunc(list.Columns(), (*parquet.Column).Repeated) {
		t.Errorf("the schema is %v", file.Schema())
	}
}
