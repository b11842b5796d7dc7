package pipelines_test

import (
	"math"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// The files named *-v1 in testdata are samples of version 1 of each stored format. Users have such
// files, so never regenerate them. A later version gets its own files.

func TestStoredRecordsOpen(t *testing.T) {
	rules := read(t, "testdata/rules-v1.txt")
	const pairs = "die Uhr ||| at the clock ||| 0-1 1-2\nUhr ||| clock ||| 0-0\n"
	for _, c := range []struct{ file, format, want string }{
		{"rules-v1.parquet", "", rules},
		{"annotated-v1.parquet", "", rules},
		{"folder-v1", "", rules},
		{"merged-v1.parquet", "", "[X] ||| Uhr ||| clock ||| 0 0 0.6931471805599453\n" +
			"[X] ||| [X,1] [X,2] ||| at [X,1] [X,2] ||| 0 0 1.3862943611198906\n[X] ||| die ||| the ||| 0 0 1.3862943611198906\n"},
		// The text in this file has no score names or counts, but the columns do.
		{"merged-v1.parquet", "moses", "Uhr [X] ||| clock [X] ||| 1 1 0.5 |||  ||| 2 2 2\n" +
			"[X][X] [X][X] [X] ||| at [X][X] [X][X] [X] ||| 1 1 0.25 ||| 0-1 1-2 ||| 1 1 1\ndie [X] ||| the [X] ||| 1 1 0.25 |||  ||| 1 1 1\n"},
		{"lcfrs-v1.parquet", "lcfrs", "S -> R_2 : <x1.1 x1.2> 2\nR_2 -> R_2 : <\"a\" x1.1 \"b\", \"c\" x1.2 \"d\"> 3\nR_2 -> : <,> 1\n"},
		{"aligned-v1.parquet", "bitext-links", strings.Replace(pairs, "0-1", "0-0", 1)},
		{"parsed-v1.parquet", "bitext-links", pairs},
		{"multitrees-v1.txt", "bitext-links", pairs},
	} {
		out := t.TempDir() + "/out"
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("testdata/" + c.file), Output: pipelines.OutputOptions{Path: out, Format: c.format}}))(t)
		if got := read(t, out); got != c.want {
			t.Errorf("%s has\n%s\nwant\n%s", c.file, got, c.want)
		}
	}
}

func TestStoredModelsKeepTheirWeights(t *testing.T) {
	for file, want := range map[string]float64{"flat-v1.model": -2.488821073663384 - 0.6886361422593462, "sitg-v1.txt": -6.314399612031592 - 1.099393241256362} {
		guide := pipelines.GuideOptions{Unguided: file == "sitg-v1.txt"}
		if _, got := parseAll(t, from("testdata/parsed-v1.parquet"), pipelines.GrammarOptions{Path: "testdata/" + file}, guide); math.Abs(got-want) > 1e-9 {
			t.Errorf("%s gives %v, want %v", file, got, want)
		}
	}
}

func TestStoredHMMsAlignAsTheyDid(t *testing.T) {
	in, out := t.TempDir()+"/in", t.TempDir()+"/out"
	write(t, in, "Thé vert ||| green tea\n")
	a := must(pipelines.Align(t.Context(), pipelines.AlignOptions{Input: from(in), Grammar: pipelines.GrammarOptions{Path: "testdata/hmm-v1.txt"}, Output: to(out)}))(t)
	if got := read(t, out); !a.ByPosteriors || got != "0-1 1-0\n" {
		t.Errorf("got %q and %s", got, asJSON(t, a))
	}
}

func TestStoredTranslationsOpen(t *testing.T) {
	features := func(column, words string) *string {
		return new(`{"Glue":0,"PassThrough":0,"PhraseModel_0":` + column + `,"Words":` + words + `}`)
	}
	want := asJSON(t, []schemas.TranslationRow{
		{Line: 1, Rank: 1, Source: "thé", Translation: new("tea"), Score: new(-0.5), Features: features("1", "1"), Edges: 3},
		{Line: 1, Rank: 2, Source: "thé", Translation: new("chai"), Score: new(-1.0), Features: features("2", "1"), Edges: 3},
		{Line: 2, Rank: 1, Translation: new(""), Score: new(0.0), Features: features("0", "0")},
		{Line: 3, Rank: 1, Source: strings.Repeat("a ", 251), Rejected: true},
	})
	if got := asJSON(t, must(parquet.ReadFile[schemas.TranslationRow]("testdata/translations-v1.parquet"))(t)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestStoredResultOpens(t *testing.T) {
	saved := must(pipelines.Results(t.Context(), pipelines.ReportOptions{Results: []string{"testdata/result-v1.json"}}))(t)[0]
	b, ok := saved.Result.(*schemas.Binarization)
	if !ok || len(saved.Run.Warnings) != 1 || b.RulesOut != 4 || b.Output.Path != "binary.txt" || b.FirstRejects[0].Line != 2 {
		t.Errorf("got %s", asJSON(t, saved))
	}
}

func TestStoredTreeVerdictsOpen(t *testing.T) {
	want := schemas.TreeVerdict{GapDegree: 1, WellNested: true, Words: 6, Sentence: "Den Brief hat Anna geschrieben ."}
	if rows := must(parquet.ReadFile[schemas.TreeVerdict]("testdata/trees-v1.parquet"))(t); len(rows) != 2 || rows[0] != want {
		t.Errorf("got %+v", rows)
	}
}
