package pipelines_test

import (
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/encoding/japanese"

	"github.com/rulefold/rulefold/internal/compression"
	"github.com/rulefold/rulefold/internal/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// The figures were computed from the definitions by a separate program.
func TestPublicRuleTables(t *testing.T) {
	for _, c := range []struct {
		file                           string
		records, binarizable, monotone int64
		rank                           schemas.Histogram
	}{
		{"cicada-ghkm/s2t.grammar.bz2", 64245, 64245, 59946, schemas.Histogram{0: 15760, 1: 20661, 2: 17819, 3: 9613, 4: 381, 5: 10, 6: 1}},
		{"joshua-grammars/bn-en.samt.grammar.gz", 168939, 168939, 168939, schemas.Histogram{0: 6960, 1: 51505, 2: 110474}},
		{"joshua-grammars/bn-en.hiero.grammar.gz", 15917, 15917, 15917, schemas.Histogram{0: 4579, 1: 7514, 2: 3824}},
		{"joshua-grammars/n-ary.grammar", 9, 8, 7, schemas.Histogram{0: 7, 3: 1, 4: 1}},
		{"cdec-grammars/australia.scfg.gz", 33737, 33737, 33737, schemas.Histogram{0: 3073, 1: 19193, 2: 11471}},
		{"moses-rules/score-hierarchical.txt.gz", 10000, 10000, 10000, schemas.Histogram{0: 1800, 1: 5358, 2: 2842}},
	} {
		t.Run(c.file, func(t *testing.T) {
			text, stored := corpora.Path(t, c.file), filepath.Join(t.TempDir(), "rules.parquet")
			convert(t, stored, text)
			for _, path := range []string{text, stored} {
				a := analyze(t, path)
				if a.Records != c.records || a.Rejected != 0 || a.Binarizable != c.binarizable || a.Monotone != c.monotone || !maps.Equal(a.Rank, c.rank) {
					t.Errorf("%s: got %s", path, asJSON(t, a))
				}
			}
		})
	}
}

// TestPublicRoundTrips takes every rule table to Parquet and back. What comes
// out, with the rejected lines put back, must be what went in.
func TestPublicRoundTrips(t *testing.T) {
	pattern := corpora.Path(t, "{cdec-grammars,cicada-ghkm,joshua-grammars,moses-rules,tiburon-xrs}/[a-z]*")
	paths := must(doublestar.FilepathGlob(pattern))(t)
	if len(paths) < 18 {
		t.Fatalf("found only %q", paths)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			raw := read(t, path)
			r := must(compression.NewReader(compression.Detect([]byte(raw[:compression.MagicLen])), strings.NewReader(raw)))(t)
			want := string(must(io.ReadAll(r))(t))
			in := pipelines.InputOptions{Paths: []string{path}, Rejects: "rejects"}
			if strings.Contains(path, "eucjp") {
				in.Encoding, want = "euc-jp", must(japanese.EUCJP.NewDecoder().String(want))(t)
			}
			must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: pipelines.OutputOptions{Path: "rules.parquet"}}))(t)
			convert(t, "back", "rules.parquet")

			lines := slices.Collect(strings.Lines(read(t, "back")))
			for reject := range strings.Lines(read(t, "rejects")) {
				number, rest, _ := strings.Cut(strings.TrimPrefix(reject, path+":"), ":")
				cause, text, _ := strings.Cut(rest, "\t")
				if !strings.Contains(cause, "no permutation") {
					t.Errorf("rejected: %s", reject)
				}
				lines = slices.Insert(lines, must(strconv.Atoi(number))(t)-1, text)
			}
			if strings.Join(lines, "") != want {
				t.Error("the text differs")
			}
		})
	}
}

func TestPublicParquetLayouts(t *testing.T) {
	for _, c := range []struct {
		file, column string
		rank         schemas.Histogram
		rejected     int64
	}{
		{"list_columns", "int64_list", schemas.Histogram{3: 1}, 2},
		{"null_list", "emptylist", schemas.Histogram{0: 1}, 0},
		{"datapage_v2.snappy", "e", schemas.Histogram{2: 1, 3: 2}, 2},
		{"nullable.impala", "int_array", schemas.Histogram{0: 1, 3: 1}, 5},
		{"nullable.impala", "nested_struct.b", schemas.Histogram{1: 1}, 6},
		{"repeated_primitive_no_list", "Int32_list", schemas.Histogram{0: 1}, 3},
	} {
		in := pipelines.InputOptions{Paths: []string{corpora.Path(t, "parquet-testing/"+c.file+".parquet")}, Column: c.column}
		if a := must(pipelines.AnalyzeRules(t.Context(), pipelines.AnalyzeOptions{Input: in}))(t); !maps.Equal(a.Rank, c.rank) || a.Rejected != c.rejected {
			t.Errorf("%s: ranks %v, %d rejected", c.file, a.Rank, a.Rejected)
		}
	}
}
