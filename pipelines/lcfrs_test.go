package pipelines_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// writeTreebank writes random dependency trees, most of which have gaps. One in a
// hundred has a cycle.
func writeTreebank(t *testing.T, path string, sentences int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for sentence := range sentences {
		order := rng.Perm(2 + rng.IntN(11))
		heads := make([]int, len(order))
		for i, word := range order[1:] {
			heads[word] = order[rng.IntN(i/2+1)] + 1
		}
		if sentence%100 == 99 {
			heads[order[1]] = order[1] + 1
		}
		fmt.Fprintf(&text, "# sent_id = %d\n", sentence)
		for i, head := range heads {
			fmt.Fprintf(&text, "%d\tw%d\t_\tT%d\t_\t_\t%d\tr%d\t_\t_\n", i+1, rng.IntN(300), rng.IntN(3), head, min(head, 1+rng.IntN(2)))
		}
		text.WriteString("\n")
	}
	write(t, path, text.String())
}

func analyzeLCFRS(t *testing.T, weight string, paths ...string) *schemas.LCFRSAnalysis {
	t.Helper()
	return must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(paths...), Weight: weight}))(t).LCFRS
}

func TestTreebankFigures(t *testing.T) {
	for name, want := range map[string]string{
		"de_gsd-ud-dev":      `4326 {"1":4271,"2":54,"3":1} {"1":4270,"2":55,"3":1} {"3":4222,"4":96,"5":6,"6":2}`,
		"de_pud-ud-test":     `7458 {"1":7300,"2":156,"3":2} {"1":7298,"2":158,"3":2} {"3":7162,"4":275,"5":17,"6":4}`,
		"en_pud-ud-test":     `7478 {"1":7426,"2":52} {"1":7425,"2":53} {"3":7377,"4":98,"5":3}`,
		"la_perseus-ud-test": `4365 {"1":3683,"2":652,"3":30} {"1":3639,"2":696,"3":30} {"3":3157,"4":1055,"5":92,"6":59,"7":2}`,
		"nl_alpino-ud-dev":   `3895 {"1":3818,"2":74,"3":3} {"1":3815,"2":77,"3":3} {"3":3749,"4":133,"5":7,"6":6}`,
	} {
		a := analyzeLCFRS(t, "", corpora.Path(t, "ud/"+name+".conllu.gz"))
		if got := fmt.Sprint(a.Records, " ", asJSON(t, a.FanOut), " ", asJSON(t, a.BinarizedFanOut), " ", asJSON(t, a.Complexity.Optimal)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

// checkTreebank runs extract, binarize and verify on a treebank, and checks that the binarized
// grammar has the costs that analyze predicted.
func checkTreebank(t *testing.T, path, extracted, binarized, minimize string) {
	t.Helper()
	dir := t.TempDir() + "/"
	extracted, binarized = dir+extracted, dir+binarized
	trees := analyzeLCFRS(t, "", path)
	e := must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: from(path), Output: to(extracted)}))(t)
	b := must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(extracted), Minimize: minimize, Output: to(binarized)}))(t)
	v := must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: from(extracted), Rewritten: from(binarized)}))(t)
	if e.Rejected != trees.Rejected || b.Rejected+b.Unproven > 0 || len(trees.UnprovenFanOut)+len(trees.Complexity.Unproven) > 0 || !v.Equivalent || v.Matched != e.RulesOut {
		t.Fatalf("extract: %s\nbinarize: %s\nverify: %s", asJSON(t, e), asJSON(t, b), asJSON(t, v))
	}

	counted, after := analyzeLCFRS(t, "count", extracted), analyzeLCFRS(t, "", binarized)
	for rank, n := range trees.Rank {
		if rank > 1 && counted.Rank[rank] != n {
			t.Errorf("the treebank has the ranks %v, and its grammar %v", trees.Rank, counted.Rank)
		}
	}
	got, want := after.FanOut, trees.BinarizedFanOut
	if minimize == "complexity" {
		got, want = after.Complexity.Optimal, trees.Complexity.Optimal
	}
	if slices.Max(after.Rank.Values()) > 2 || slices.Max(got.Values()) != slices.Max(want.Values()) {
		t.Errorf("binarized, it has the ranks %v and the %s %v; the treebank needs %v", after.Rank, minimize, got, want)
	}
}

func TestPublicTreebanksVerify(t *testing.T) {
	for _, path := range must(doublestar.FilepathGlob(corpora.Path(t, "{ud,discontinuous}/[a-z]*")))(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			checkTreebank(t, path, "g.rules", "b.rules", "fan-out")
			checkTreebank(t, path, "g.parquet", "b.lcfrs", "complexity")
		})
	}
}

func TestSyntheticTreebankVerifiesInEveryFormat(t *testing.T) {
	path := t.TempDir() + "/trees"
	writeTreebank(t, path, 300)
	names := []string{".rules", ".rcg.gz", ".lcfrs", ".parquet", "/"}
	for i, name := range names {
		checkTreebank(t, path, "g"+name, "b"+names[(i+1)%len(names)], []string{"fan-out", "complexity"}[i%2])
	}
}

// The file is large enough to be several work items.
func TestTreebankIsCutBetweenSentences(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTreebank(t, "part", 1000)
	padded := strings.ReplaceAll(read(t, "part"), "\t_\n", "\t"+strings.Repeat("x", 1500)+"\n")
	write(t, "whole", strings.Repeat(padded, 4))
	whole := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: pipelines.InputOptions{Paths: []string{"whole"}, Rejects: "rejects"}}))(t).LCFRS
	part := analyzeLCFRS(t, "", "part")
	if whole.Inputs[0].Records != 4*part.Records || whole.Sentences != 4*990 {
		t.Errorf("got %s\nfrom four of %s", asJSON(t, whole), asJSON(t, part))
	}
	lines := strings.Split(read(t, "whole"), "\n")
	rejects := strings.Split(strings.TrimSpace(read(t, "rejects")), "\n")
	for _, reject := range rejects {
		var line int
		if _, err := fmt.Sscanf(reject, "whole:%d:", &line); err != nil || len(rejects) != 40 || !strings.HasSuffix(lines[line-1], "99") {
			t.Fatalf("of %d rejects, one is %q", len(rejects), reject)
		}
	}
}

func TestEverySynchronousRuleHasABinaryFormWithGaps(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "in.txt", pipelines.GenerateOptions{Records: 500, Rank: 9})
	optimal := slices.Max(analyze(t, "in.txt").Complexity["parse"].Optimal.Values())
	for name, o := range map[string]pipelines.BinarizeOptions{
		"out.txt":     {NonBinarizable: "lcfrs"},
		"out.parquet": {NonBinarizable: "lcfrs", Names: "readable"},
		"out.lcfrs":   {Method: "target"},
	} {
		o.Input, o.Output = from("in.txt"), to(name)
		b := must(pipelines.Binarize(t.Context(), o))(t)
		v := must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: o.Input, Rewritten: from(name)}))(t)
		after := analyzeLCFRS(t, "", name)
		if cost := slices.Max(after.Complexity.Optimal.Values()); !v.Equivalent || len(after.Rank) != 1 || cost != b.After.Complexity || (cost == optimal) != (o.Method == "") {
			t.Errorf("%s: the optimum is %d\nbinarize: %s\nverify: %s\nanalyze: %s", name, optimal, asJSON(t, b), asJSON(t, v), asJSON(t, after))
		}
	}
}

// The treebank has several splits, and one sentence in a hundred is rejected.
func TestAnnotatedTreesNameTheirLines(t *testing.T) {
	dir := t.TempDir()
	text := strings.Repeat("# "+strings.Repeat("x", 100_000)+"\n1\tw\t_\tT\t_\t_\t0\troot\t_\t_\n\n", 400)
	writeTreebank(t, dir+"/random", 200)
	write(t, dir+"/treebank", text+read(t, dir+"/random"))
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(dir + "/treebank"), Annotate: dir + "/out.parquet"}))(t).LCFRS
	rows := must(parquet.ReadFile[struct {
		schemas.TreeVerdict
		Line int `parquet:"input_row"`
	}](dir + "/out.parquet"))(t)
	var got schemas.SentenceTable
	lines := strings.Split(read(t, dir+"/treebank"), "\n")
	for i, row := range rows {
		if got.GapDegree.Add(int(row.GapDegree), 1); !row.WellNested {
			got.IllNested++
		}
		if i > 0 && row.Line <= rows[i-1].Line || lines[row.Line-1][0] != '#' || lines[row.Line+int(row.Words)] != "" {
			t.Fatalf("row %d is %+v", i, row)
		}
	}
	if len(rows) != 598 || a.Rejected != 2 || a.Output.Records != 598 || got.IllNested == 0 || fmt.Sprint(got) != fmt.Sprint(a.SentenceTable) {
		t.Errorf("%d rows with %v, but the result has %v and %d rejects", len(rows), got, a.SentenceTable, a.Rejected)
	}
}
