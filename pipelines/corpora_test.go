package pipelines_test

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/encoding/japanese"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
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

// TestPublicRoundTrips converts every rule table to Parquet and back. With the rejected lines
// restored, the output must equal the input.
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
				if !strings.Contains(cause, " a variable are not supported") {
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
		if a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: in}))(t).Rules; !maps.Equal(a.Rank, c.rank) || a.Rejected != c.rejected {
			t.Errorf("%s: ranks %v, %d rejected", c.file, a.Rank, a.Rejected)
		}
	}
}

func TestPublicAlignments(t *testing.T) {
	type H = schemas.Histogram
	french, frenchSure := H{2: 441, 3: 3, 4: 1, 5: 2}, H{1: 16, 2: 428, 4: 1, 5: 2}
	for _, c := range []struct {
		dir, file               string
		options                 pipelines.AlignmentOptions
		records, links, matched int64
		factor, phraseRank      H // factor is nil if it depends on the matching
		nodes                   int64
	}{
		{"wpt05-en-hi", "test.eng.hin.wa", pipelines.AlignmentOptions{}, 90, 1409, 901, H{1: 3, 2: 85, 4: 1, 5: 1}, H{0: 3, 2: 85, 4: 1, 5: 1}, 0},
		{"wpt03-en-fr", "test.wa.nonullalign", pipelines.AlignmentOptions{Links: "sure", Source: "test.e", Target: "test.f"}, 447, 4038, 3893, frenchSure, H{0: 16, 2: 428, 4: 1, 5: 2}, 7311},
		{"wpt03-en-fr", "test.wa.nonullalign", pipelines.AlignmentOptions{}, 447, 17438, 6112, nil, french, 0},
		{"wpt03-en-fr", "test.wa.nullalign", pipelines.AlignmentOptions{Source: "test.e", Target: "test.f"}, 447, 17438, 6112, nil, french, 8249},
		{"wpt03-en-fr", "enfr.gold", pipelines.AlignmentOptions{Bitext: "enfr.src-tgt"}, 447, 17438, 6112, nil, french, 8249},
		{"hansards-trees", "test.align", pipelines.AlignmentOptions{Swap: true, Source: "test.e", Target: "test.f"}, 447, 17438, 6112, nil, french, 8249},
		{"hansards-trees", "test.align_one_indexed_and_reversed", pipelines.AlignmentOptions{Source: "test.e", Target: "test.f"}, 447, 17438, 6112, nil, french, 8249},
		{"wpt03-ro-en", "roen.gold", pipelines.AlignmentOptions{}, 248, 6198, 4410, nil, H{2: 237, 3: 2, 4: 8, 5: 1}, 0},
		{"wpt03-ro-en", "roen.gold", pipelines.AlignmentOptions{Bitext: "roen.src-tgt"}, 248, 6198, 4410, nil, H{2: 237, 3: 2, 4: 8, 5: 1}, 7900},
		{"kftt-ja-en", "jaen.gold", pipelines.AlignmentOptions{Bitext: "jaen.src-tgt"}, 582, 13562, 8129, nil, H{0: 24, 1: 1, 2: 518, 3: 2, 4: 20, 5: 8, 6: 5, 7: 1, 8: 3}, 14636},
	} {
		t.Run(c.dir+"/"+c.file, func(t *testing.T) {
			stored := filepath.Join(t.TempDir(), "pairs.parquet")
			t.Chdir(corpora.Path(t, c.dir))
			in := pipelines.InputOptions{Paths: []string{c.file}, Alignments: c.options}
			if c.dir == "wpt03-en-fr" && c.options.Source != "" {
				in.Encoding = "latin1"
			}
			must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: pipelines.OutputOptions{Path: stored}}))(t)
			for _, in := range []pipelines.InputOptions{in, from(stored)} {
				a := analyzePairs(t, in)
				if a.Records != c.records || a.Rejected != 0 || a.Links != c.links || a.MatchedLinks != c.matched ||
					!maps.Equal(a.PhraseRank, c.phraseRank) || c.factor != nil && !maps.Equal(a.BranchingFactor, c.factor) {
					t.Errorf("%s: got %s", in.Paths, asJSON(t, a.ByInput))
				}
				if c.nodes > 0 {
					if e := extract(t, in, filepath.Join(t.TempDir(), "rules"), false); e.RulesOut != c.nodes {
						t.Errorf("%s: %d rules, want %d", in.Paths, e.RulesOut, c.nodes)
					}
				}
			}
		})
	}
}

// With its sentences, one Hindi pair turns out to have a link out of range.
func TestPublicHindiWithSentences(t *testing.T) {
	t.Chdir(corpora.Path(t, "wpt05-en-hi"))
	a := analyzePairs(t, pipelines.InputOptions{Paths: []string{"test.eng.hin.wa"}, Alignments: pipelines.AlignmentOptions{Source: "test.eng", Target: "test.hin"}})
	if a.Records != 89 || a.Rejected != 1 {
		t.Fatalf("got %s", asJSON(t, a.Summary))
	}
	if line := strings.Split(read(t, "test.eng.hin.wa"), "\n")[a.FirstRejects[0].Line-1]; !strings.HasPrefix(line, "68 ") {
		t.Errorf("%v is about the line %q", a.FirstRejects[0], line)
	}

	var analyzer alignment.Analyzer
	sentences, nodes := map[int32][]alignment.Link{}, 0
	for line := range strings.Lines(read(t, "test.eng.hin.wa")) {
		var number int32
		var l alignment.Link
		must(fmt.Sscan(line, &number, &l.Source, &l.Target))(t)
		sentences[number] = append(sentences[number], l)
	}
	for _, links := range sentences {
		nodes += analyzer.PhraseTree(links).Len()
	}
	if nodes != 1509 {
		t.Errorf("the phrase trees have %d nodes", nodes)
	}
}

func TestPublicGHKM(t *testing.T) {
	for _, want := range []struct {
		links                           string
		maxComposed                     int // 0 for minimal rules
		rules, nonBinarizable, monotone int64
		rank                            schemas.Histogram // if it is known
	}{
		{"all", 0, 7247, 3, 7090, schemas.Histogram{0: 3844, 1: 1085, 2: 1648, 3: 456, 4: 101, 5: 70, 6: 20, 7: 13, 8: 6, 9: 3, 11: 1}},
		{"sure", 0, 8522, 3, 8354, schemas.Histogram{0: 3841, 1: 2254, 2: 1779, 3: 459, 4: 111, 5: 47, 6: 18, 7: 7, 8: 4, 9: 2}},
		{"all", 2, 14047, 28, 13346, nil},
		{"all", 4, 42656, 477, 36505, nil},
	} {
		dir := corpora.Path(t, "hansards-trees") + "/"
		in := from(dir + "test.align")
		in.Alignments = pipelines.AlignmentOptions{Source: dir + "test.f", Target: dir + "test.e", Trees: dir + "test.etrees", Links: want.links}
		mirrored := in
		mirrored.Alignments = pipelines.AlignmentOptions{Target: dir + "test.f", Trees: dir + "test.etrees", TreeSide: "source", Swap: true, Links: want.links}
		for format, in := range map[string]pipelines.InputOptions{
			"parquet": in, "isi": in, "galley": in, "cicada": in, "moses": in, "joshua": in, "cdec": in, "niutrans": in, "permutation": in,
			"travatar": mirrored, "tiburon": mirrored,
		} {
			o := pipelines.ExtractOptions{Input: in, MaxComposed: want.maxComposed, Output: pipelines.OutputOptions{Path: filepath.Join(t.TempDir(), "rules"), Format: format}}
			if want.maxComposed > 0 {
				o.Rules = "composed"
			}
			must(pipelines.Extract(t.Context(), o))(t)
			a := analyze(t, o.Output.Path)
			if a.Records != want.rules || a.Rejected != 0 || a.Records-a.Binarizable != want.nonBinarizable || a.Monotone != want.monotone || want.rank != nil && !maps.Equal(a.Rank, want.rank) {
				t.Errorf("%s links, %d composed, as %s: got %s", want.links, want.maxComposed, format, tables(t, a))
			}
		}
	}
}

func TestPublicHiero(t *testing.T) {
	dir := corpora.Path(t, "moses-europarl-aligned") + "/"
	t.Chdir(t.TempDir())
	in := from(dir + "align.fr-en.gz")
	in.Alignments = pipelines.AlignmentOptions{Source: dir + "fr.gz", Target: dir + "en.gz"}
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: to("all")}))(t)
	write(t, "first", strings.Join(slices.Collect(strings.Lines(read(t, "all")))[:1000], ""))

	e := must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from("first"), Rules: "hiero", Merge: true, Output: to("rules.parquet")}))(t)
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from("rules.parquet"), Weight: "count"}))(t).Rules
	if e.Occurrences != 1333996 || e.RulesOut != 487279 || !maps.Equal(a.Rank, schemas.Histogram{0: 66683, 1: 522386, 2: 744927}) {
		t.Errorf("got %s, of ranks %v", asJSON(t, e), a.Rank)
	}
}
