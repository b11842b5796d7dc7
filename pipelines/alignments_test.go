package pipelines_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

func analyzePairs(t *testing.T, in pipelines.InputOptions) *schemas.AlignmentAnalysis {
	t.Helper()
	return must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: in}))(t).Alignments
}

func extract(t *testing.T, in pipelines.InputOptions, out string, merge bool) *schemas.Extraction {
	t.Helper()
	return must(pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: in, Merge: merge, Output: pipelines.OutputOptions{Path: out}}))(t)
}

// writeCorpus writes random pairs over a small vocabulary as parallel files. The second to last
// pair has a failed parse.
func writeCorpus(t *testing.T, dir string, pairs int) pipelines.InputOptions {
	t.Helper()
	rng := rand.New(rand.NewPCG(3, 4))
	var links, source, trees strings.Builder
	for pair := range pairs {
		n := 1 + rng.IntN(12)
		tree := make([]string, n)
		for i := range n {
			fmt.Fprintf(&source, "source%d ", rng.IntN(30))
			tree[i] = fmt.Sprintf("(T%d target%d)", rng.IntN(3), rng.IntN(30))
			for range rng.IntN(3) {
				fmt.Fprintf(&links, "%d-%d ", i, min(max(i+rng.IntN(5)-2, 0), n-1))
			}
		}
		for len(tree) > 1 {
			i := rng.IntN(len(tree) - 1)
			tree = slices.Replace(tree, i, i+2, fmt.Sprintf("(P%d %s %s)", rng.IntN(3), tree[i], tree[i+1]))
		}
		if pair == pairs-2 {
			tree[0] = "(())"
		}
		fmt.Fprintln(&links)
		fmt.Fprintln(&source)
		fmt.Fprintln(&trees, tree[0])
	}
	in := from(filepath.Join(dir, "links"))
	in.Alignments = pipelines.AlignmentOptions{Source: filepath.Join(dir, "source"), Trees: filepath.Join(dir, "trees")}
	write(t, in.Paths[0], links.String())
	write(t, in.Alignments.Source, source.String())
	write(t, in.Alignments.Trees, trees.String())
	return in
}

// TestAnnotatedPairsAddUp also checks order and line numbers across work items.
func TestAnnotatedPairsAddUp(t *testing.T) {
	t.Chdir(t.TempDir())
	const pairs = 12_000
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: writeCorpus(t, ".", pairs), Annotate: "out/"}))(t).Alignments
	if a.Output.Shards < 2 || a.Rejected != 1 || !strings.HasPrefix(a.FirstRejects[0].String(), "links:11999: trees:11999: ") {
		t.Fatalf("got %s", asJSON(t, a.Summary))
	}

	type row struct {
		schemas.PairVerdict
		schemas.Pair
	}
	var sum schemas.AlignmentTable
	var hardest row
	lines, id := strings.Split(read(t, "links"), "\n"), int64(0)
	for _, shard := range must(filepath.Glob("out/*.parquet"))(t) {
		for _, r := range must(parquet.ReadFile[row](shard))(t) {
			if id++; id == pairs-1 {
				id++
			}
			if r.ID != id || r.Links != strings.TrimSpace(lines[id-1]) || len(r.Permutation) != int(r.MatchedLinks) || *r.TreeSide != "target" {
				t.Fatalf("pair %d is %s", id, asJSON(t, r))
			}
			sum.Links += int64(r.LinkCount)
			sum.MatchedLinks += int64(r.MatchedLinks)
			sum.BranchingFactor.Add(int(r.BranchingFactor), 1)
			sum.PhraseRank.Add(int(r.PhraseRank), 1)
			if sum.LeastBranchingFactor.Add(int(r.LeastBranchingFactor), 1); r.LeastUnproven {
				t.Errorf("pair %d is unproven", id)
			}
			if r.MatchingChoice {
				sum.MatchingChoice++
			}
			if r.LongNonBinary {
				sum.LongNonBinary++
			}
			if cmp.Or(cmp.Compare(r.BranchingFactor, hardest.BranchingFactor), cmp.Compare(r.PhraseRank, hardest.PhraseRank)) > 0 {
				hardest = r
			}
		}
	}
	if got, want := asJSON(t, a.AlignmentTable), asJSON(t, sum); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if h := a.Hardest[0]; h.Location.Line != hardest.ID || h.Matching != hardest.Matching || strings.Join(h.Source, " ") != *hardest.Source {
		t.Errorf("the hardest is %s\nwant %s", asJSON(t, h), asJSON(t, hardest))
	}
	if again := analyzePairs(t, from("out")); asJSON(t, again.AlignmentTable) != asJSON(t, sum) {
		t.Errorf("from the shards: %s", asJSON(t, again.AlignmentTable))
	}
}

// TestMergeAgainstMaps compares merged rules with counts of the unmerged rules made in memory.
func TestMergeAgainstMaps(t *testing.T) {
	t.Chdir(t.TempDir())
	withTrees := writeCorpus(t, ".", 12_000)
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: withTrees, Output: pipelines.OutputOptions{Path: "pairs.tsv"}}))(t)
	few := writeCorpus(t, t.TempDir(), 500)
	for name, o := range map[string]pipelines.ExtractOptions{
		"ghkm": {Input: withTrees}, "phrase": {Input: from("pairs.tsv")},
		"composed": {Input: few, Rules: "composed", MaxComposed: 3}, "hiero": {Input: few, Rules: "hiero", MaxRank: 3, MaxSymbols: 6},
	} {
		o.Output = to(name + ".parquet")
		all := must(pipelines.Extract(t.Context(), o))(t)
		o.Output, o.Merge = to(name+"-merged.parquet"), true
		merged := must(pipelines.Extract(t.Context(), o))(t)

		// Remove the link indices, since they do not distinguish two sides. In ISI's format only
		// the tree has labels, so copy them to the string side.
		index, variable := regexp.MustCompile(`,\d+\]|x\d+:`), regexp.MustCompile(`x\d+`)
		sides := func(r schemas.Rule) (source, target string) {
			source = variable.ReplaceAllStringFunc(r.Source, func(x string) string {
				_, label, _ := strings.Cut(r.Target, x+":")
				return label[:2]
			})
			return index.ReplaceAllString(source, ""), index.ReplaceAllString(r.Target, "")
		}
		rules, sources, targets, labels := map[[2]string]float64{}, map[string]float64{}, map[string]float64{}, map[string]float64{}
		for _, r := range must(parquet.ReadFile[schemas.Rule](name + ".parquet"))(t) {
			source, target := sides(r)
			rules[[2]string{r.Source, r.Target}]++
			sources[source]++
			targets[target]++
			labels[r.LHS]++
		}
		if merged.Occurrences != all.RulesOut || merged.RulesOut != int64(len(rules)) {
			t.Errorf("%s: %d occurrences of %d rules, want %d of %d", name, merged.Occurrences, merged.RulesOut, all.RulesOut, len(rules))
		}

		type row struct {
			schemas.Frequency
			schemas.Rule
		}
		left, last := maps.Clone(sources), ""
		for _, r := range must(parquet.ReadFile[row](name + "-merged.parquet"))(t) {
			source, target := sides(r.Rule)
			n := rules[[2]string{r.Source, r.Target}]
			want := schemas.Frequency{Count: int64(n), TargetGivenSource: n / sources[source], SourceGivenTarget: n / targets[target], RuleGivenLHS: n / labels[r.LHS]}
			if r.Frequency != want {
				t.Fatalf("%s: got %+v, want %+v", r.Text, r.Frequency, want)
			}
			if source != last && left[last] != 0 {
				t.Fatalf("the rules with the source %s are not adjacent", last)
			}
			left[source], last = left[source]-n, source
		}

		weighted := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(name + "-merged.parquet"), Weight: "count"}))(t).Rules
		counts := func(a *schemas.RuleAnalysis) string {
			return asJSON(t, []any{a.Records, a.Monotone, a.Rank, a.BranchingFactor, a.Complexity, a.DistinctNonBinarizable})
		}
		if got, want := counts(weighted), counts(analyze(t, name+".parquet")); got != want {
			t.Errorf("%s: weighted %s\nunmerged %s", name, got, want)
		}
	}
}

func TestEveryAlignmentFormatRoundTrips(t *testing.T) {
	t.Chdir(t.TempDir())
	const pairs = "le chat noir ||| the black cat ||| 0-0 1-2 2-1\nthé\u00a0vert ||| tea ||| \n# ||| ( ) ||| 0-0 0-1\n"
	write(t, "in", pairs)
	write(t, "bitext", "le chat noir ||| the black cat\nthé\u00a0vert ||| tea\n# ||| ( )\n")
	for _, format := range []string{"parquet", "tsv", "symal", "jsonl", "giza", "bitext-links", "pharaoh", "naacl"} {
		must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from("in"), Output: pipelines.OutputOptions{Path: format, Format: format}}))(t)
		in := from(format)
		if format == "pharaoh" || format == "naacl" {
			in.Alignments.Bitext = "bitext"
		}
		s := must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: pipelines.OutputOptions{Path: format + ".back", Format: "bitext-links"}}))(t)
		if got := read(t, format+".back"); s.Inputs[0].Format != format || !slices.Equal(strings.Fields(got), strings.Fields(pairs)) {
			t.Errorf("%s, read as %s, gives %q", format, s.Inputs[0].Format, got)
		}
	}
}

// TestAlignmentVersion1StillOpens reads a file that the first release wrote.
func TestAlignmentVersion1StillOpens(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	extract(t, from("testdata/alignments-v1.parquet"), out, false)
	const want = `NP(x0:JJ x1:NN) -> x1 x0 ###` + "\n" + `NN("tea") -> "thé" ###` + "\n" + `JJ("green") -> "vert" ###` + "\n"
	if got := strings.ReplaceAll(read(t, out), " \n", "\n"); got != want {
		t.Errorf("got %q", got)
	}
}

// Rows of one Parquet file may differ in which fields they have, so the first row must not decide
// for the others.
func TestParquetRowsOfEveryKind(t *testing.T) {
	t.Chdir(t.TempDir())
	a, x, tree := new("a"), new("x"), new("(N x)")
	if err := parquet.WriteFile("in.parquet", []schemas.Pair{
		{Links: "0-0"},
		{Links: "0-0", Source: a, Target: x, Tree: tree, TreeSide: new("target")},
		{Links: "0-0", Source: x, Target: x, Tree: tree, TreeSide: new("source")},
		{Links: "0-0", Source: new("a\nb"), Target: x, Tree: tree},
	}); err != nil {
		t.Fatal(err)
	}
	if e := extract(t, from("in.parquet"), "out", false); e.Rejected != 3 || !strings.HasPrefix(read(t, "out"), `N("x") -> "a"`) {
		t.Errorf("got %q, and %s", read(t, "out"), asJSON(t, e))
	}
}
