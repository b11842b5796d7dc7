package rulefmt

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

func readLines(tb testing.TB, path string) [][]byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	var r io.Reader = bytes.NewReader(data)
	switch filepath.Ext(path) {
	case ".gz":
		if r, err = gzip.NewReader(r); err != nil {
			tb.Fatal(err)
		}
	case ".bz2":
		r = bzip2.NewReader(r)
	}
	if data, err = io.ReadAll(r); err != nil {
		tb.Fatal(err)
	}
	var lines [][]byte
	for line := range bytes.Lines(data) {
		lines = append(lines, bytes.TrimRight(line, "\r\n"))
	}
	return lines
}

// The histograms of ranks were computed by a separate program.
var ruleTables = map[string]struct {
	format *Format
	ranks  string
}{
	"cdec-grammars/australia.scfg.gz":               {hiero, "0:3073 1:19193 2:11471"},
	"cicada-ghkm/s2t.grammar.bz2":                   {cicada, "0:15760 1:20661 2:17819 3:9613 4:381 5:10 6:1"},
	"joshua-grammars/bn-en.hiero.grammar.gz":        {hiero, "0:4579 1:7514 2:3824"},
	"joshua-grammars/bn-en.samt.grammar.gz":         {hiero, "0:6960 1:51505 2:110474"},
	"joshua-grammars/hiero.glue-grammar":            {format: joshua},
	"joshua-grammars/n-ary.grammar":                 {hiero, "0:7 3:1 4:1"},
	"moses-rules/extract-hierarchical.txt":          {format: moses},
	"moses-rules/hierarchical-glue.txt":             {format: moses},
	"moses-rules/rule-table.txt":                    {format: moses},
	"moses-rules/score-hierarchical.txt.gz":         {moses, "0:1800 1:5358 2:2842"},
	"moses-rules/target-syntax-glue.txt":            {format: moses},
	"niutrans-tables/hiero.table.gz":                {niutrans, "0:12474 1:4846 2:4134"},
	"niutrans-tables/s2t.table.gz":                  {niutrans, "0:451 1:273 2:153 3:83 4:21"},
	"niutrans-tables/s2t.bina.gz":                   {niutrans, "0:451 1:273 2:153 3:83 4:21"},
	"niutrans-tables/t2t.table.gz":                  {niutrans, "0:857 1:595 2:976 3:1013 4:831 5:483 6:290 7:163 8:78 9:26 10:5"},
	"niutrans-tables/t2t.bina.gz":                   {niutrans, "0:857 1:595 2:976 3:1013 4:831 5:483 6:290 7:163 8:78 9:26 10:5"},
	"tiburon-xrs/gk.trans":                          {format: tiburon},
	"tiburon-xrs/tough.xrs":                         {format: tiburon},
	"tiburon-xrs/weighted_tied_eucjp_trainable.xrs": {format: tiburon},
	"tiburon-xrs/wftst1":                            {format: tiburon},
	"tiburon-xrs/xrs.trans":                         {format: tiburon},
	"tiburon-xrs/xrs.tricky.trans":                  {format: tiburon},
	"tiburon-xrs/y1.ts":                             {format: tiburon},
}

func TestCorpusDetection(t *testing.T) {
	dir := corpora.Path(t, "")
	paths, err := filepath.Glob(filepath.Join(dir, "*", "*"))
	if err != nil || len(paths) < len(ruleTables) {
		t.Fatalf("%d files in %s; error %v", len(paths), dir, err)
	}
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path)) + "/" + filepath.Base(path)
		lines := readLines(t, path)
		want := ruleTables[name].format
		for _, n := range []int{20, 2000} {
			f, err := Detect(lines[:min(n, len(lines))])
			if f != want || (err == nil) != (want != nil) {
				t.Errorf("%s, first %d lines: got %v, %v; want %v", name, n, f, err, want)
			}
		}
	}
}

// These tables are detected as hiero, but the stricter parser of their own dialect must accept them
// too.
func TestCorpusDialects(t *testing.T) {
	for name, f := range map[string]*Format{
		"cdec-grammars/australia.scfg.gz":       cdec,
		"joshua-grammars/bn-en.samt.grammar.gz": joshua,
	} {
		p := f.NewParser(true)
		for i, line := range readLines(t, corpora.Path(t, name)) {
			if r, err := p.Parse(line); r == nil {
				t.Fatalf("%s:%d: %v", name, i+1, err)
			}
		}
	}
}

func TestCorpusRanks(t *testing.T) {
	dir := corpora.Path(t, "")
	for name, want := range ruleTables {
		ranks := map[int]int{}
		p := want.format.NewParser(true)
		for i, line := range readLines(t, filepath.Join(dir, name)) {
			r, err := p.Parse(line)
			if err != nil && (want.format != tiburon || !strings.Contains(err.Error(), " a variable are not supported")) {
				t.Errorf("%s:%d: %v", name, i+1, err)
			}
			if r != nil {
				ranks[len(r.Perm)]++
			}
		}
		var bins []string
		for _, rank := range slices.Sorted(maps.Keys(ranks)) {
			bins = append(bins, fmt.Sprintf("%d:%d", rank, ranks[rank]))
		}
		if got := strings.Join(bins, " "); got == "" || want.ranks != "" && got != want.ranks {
			t.Errorf("%s: ranks %s, want %s", name, got, want.ranks)
		}
	}
}

// The scores of each table must be consistent with the scale that it is read on. For NiuTrans's
// syntax tables, the sample must choose between two scales.
func TestCorpusScales(t *testing.T) {
	for name, table := range ruleTables {
		want := table.format.Scale
		if strings.HasSuffix(name, "2t.table.gz") {
			want = probabilityScale
		}
		lines := readLines(t, corpora.Path(t, name))
		if s := table.format.Sample(lines[:min(len(lines), 1000)], ""); s.Scale != want || s.Improbable() > 0 || s.Doubt() != "" {
			t.Errorf("%s: the scale is %s, want %s; line %d; %s", name, s.Scale, want, s.Improbable(), s.Doubt())
		}
	}
}

// Translating each syntax table must give the same scores as NiuTrans's training script did.
func TestCorpusNiuTransIsFinishedAsByItsScript(t *testing.T) {
	for _, model := range []string{"niutrans-tables/s2t", "niutrans-tables/t2t"} {
		var finished [][]Score
		for _, line := range readLines(t, corpora.Path(t, model+".bina.gz")) {
			if e, _ := niutrans.NewParser(false).Decode(line, ""); e != nil {
				finished = append(finished, e.AppendScores(nil))
			}
		}
		for i, line := range readLines(t, corpora.Path(t, model+".table.gz")) {
			e, _ := niutrans.NewParser(false).Decode(line, probabilityScale)
			written, _, err := niutrans.AppendEntry(nil, e, "")
			if err != nil {
				t.Fatal(err)
			}
			// The binarizer prints six digits.
			near := func(a, b Score) bool { return a.Name == b.Name && math.Abs(a.Log-b.Log) < 1e-4*max(1, -a.Log) }
			if got := mustDecode(t, niutrans, string(written)).AppendScores(nil); !slices.EqualFunc(got, finished[i], near) {
				t.Fatalf("%s:%d: got %v, want %v", model, i+1, got, finished[i])
			}
		}
	}
}
