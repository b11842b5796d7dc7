package pipelines_test

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

func decode(t *testing.T, sentences string, grammar pipelines.InputOptions, o pipelines.DecoderOptions) (all []schemas.Translation) {
	t.Helper()
	var out bytes.Buffer
	must(pipelines.Decode(t.Context(), pipelines.DecodeOptions{
		Input: from(sentences), Grammar: grammar, Decoder: o, Output: pipelines.OutputOptions{Path: "-", Format: "jsonl"}, Run: pipelines.RunOptions{Stdout: &out},
	}))(t)
	for line := range bytes.Lines(out.Bytes()) {
		var one schemas.Translation
		if err := json.Unmarshal(line, &one); err != nil {
			t.Fatal(err)
		}
		all = append(all, one)
	}
	return all
}

func sameScores(a, b []schemas.Translation) bool {
	return slices.EqualFunc(a, b, func(a, b schemas.Translation) bool {
		return slices.EqualFunc(a.NBest, b.NBest, func(a, b schemas.Hypothesis) bool { return math.Abs(a.Score-b.Score) < 1e-9 })
	})
}

func TestAGrammarAndItsBinarizedFileScoreTheSameInEveryFormat(t *testing.T) {
	const samples = "../examples/corpus."
	dir := t.TempDir() + "/"
	write(t, dir+"sentences", "wir lesen den Plan .\nsie hat den Brief gekauft .\nweil Anna den Antrag ablehnt heute\n")
	// These are the names of p(rule | left-hand side) in each format, and of one other score.
	write(t, dir+"weights", "LanguageModel 1\nGlue -3\nWords 0.5\nPassThrough -2\nPhraseModel_0 0.25\nPhraseModel_2 0.5\nPhraseModel_5 0.5\nRuleGivenLHS -0.5\nrglp 0.5\n")
	exact := pipelines.DecoderOptions{Weights: dir + "weights", LM: samples + "arpa", Beam: -1, NBest: 5}
	for _, format := range []string{"hiero", "joshua", "cdec", "moses", "cicada", "niutrans", "travatar", "parquet"} {
		corpus := from(samples + "align")
		corpus.Alignments = pipelines.AlignmentOptions{Source: samples + "de", Trees: samples + "trees"}
		original, binary := pipelines.OutputOptions{Path: dir + format, Format: format}, pipelines.OutputOptions{Path: dir + format + "-binary", Format: format}
		o := pipelines.ExtractOptions{Input: corpus, Rules: "composed", Merge: true, Output: original}
		if format == "travatar" || format == "parquet" { // Neither can binarize target trees in their own format.
			o.Rules, o.MaxRank, o.MaxSymbols, o.Input.Alignments = "hiero", 3, 6, pipelines.AlignmentOptions{Source: samples + "de", Target: samples + "en"}
		}
		must(pipelines.Extract(t.Context(), o))(t)
		as := func(file pipelines.OutputOptions) pipelines.InputOptions {
			return pipelines.InputOptions{Paths: []string{file.Path}, Format: format}
		}
		if b := must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: as(original), Output: binary}))(t); b.VirtualRules == 0 {
			t.Errorf("%s: nothing was split", format)
		}
		baseline := exact
		baseline.Binarization = "source"
		want := decode(t, dir+"sentences", as(original), baseline)
		if got := decode(t, dir+"sentences", as(binary), exact); !sameScores(got, want) || len(want[1].NBest) != 5 || want[1].Features["Glue"] != 0 {
			t.Errorf("%s: the binarized file gives %s, want %s", format, asJSON(t, got), asJSON(t, want))
		}
	}
}

// checkBinarizedScores decodes with a file of rules and with what binarize writes from it in a format.
func checkBinarizedScores(t *testing.T, path, format, sentences string) {
	t.Helper()
	dir := t.TempDir() + "/"
	if b := must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(path), Output: pipelines.OutputOptions{Path: dir + "binary", Format: format}}))(t); b.VirtualRules == 0 {
		t.Error("nothing was split")
	}
	write(t, dir+"sentences", sentences)
	write(t, dir+"weights", "PhraseModel_0 1\nGlue -5\nPassThrough -20\n")
	o := pipelines.DecoderOptions{Weights: dir + "weights", Beam: -1, NBest: 3}
	want := decode(t, dir+"sentences", from(path), o)
	got := decode(t, dir+"sentences", pipelines.InputOptions{Paths: []string{dir + "binary"}, Format: format}, o)
	isWhole := func(s schemas.Translation) bool { return s.Features["Glue"] == 0 && len(s.NBest) == 3 }
	if !sameScores(got, want) || !slices.ContainsFunc(want, isWhole) {
		t.Errorf("the binarized file gives %s, want %s", asJSON(t, got), asJSON(t, want))
	}
}

// Tiburon's format cannot represent a binarized grammar.
func TestTiburonRulesScoreTheSameWhenBinarized(t *testing.T) {
	path := t.TempDir() + "/rules"
	write(t, path, "q\nq.S(x0:A x1:B x2:A) -> q.x2 q.x0 z q.x1 # 0.5\nq.A(a) -> x # 0.25\nq.A(a) -> w # 0.75\nq.B(b) -> y # 1\n")
	checkBinarizedScores(t, path, "travatar", "a b a\n")
}

// The table was extracted from these sentences, each of which is enclosed in <s snum=N> and </s>.
func TestRealRulesScoreTheSameWhenBinarized(t *testing.T) {
	var sentences strings.Builder
	for line := range strings.Lines(read(t, corpora.Path(t, "hansards-trees/test.f"))) {
		if words := strings.Fields(line); len(words) <= 10 {
			sentences.WriteString(strings.Join(words[2:len(words)-1], " ") + "\n")
		}
	}
	checkBinarizedScores(t, corpora.Path(t, "niutrans-tables/s2t.table.gz"), "niutrans", sentences.String())
}

func TestTranslationsAsParquet(t *testing.T) {
	dir := t.TempDir() + "/"
	write(t, dir+"sentences", "thé\n\n"+strings.Repeat("a ", 251)+"\n")
	write(t, dir+"rules", "[X] ||| thé ||| tea ||| 1\n[X] ||| thé ||| chai ||| 2\n")
	write(t, dir+"weights", "TM0= -0.5\n")
	must(pipelines.Decode(t.Context(), pipelines.DecodeOptions{
		Input: from(dir + "sentences"), Grammar: from(dir + "rules"), Decoder: pipelines.DecoderOptions{Weights: dir + "weights", NBest: 2}, Output: to(dir + "out.parquet"),
	}))(t)
	rows := func(path string) string { return asJSON(t, must(parquet.ReadFile[schemas.TranslationRow](path))(t)) }
	if got, want := rows(dir+"out.parquet"), rows("testdata/translations-v1.parquet"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
