package pipelines_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

func permutations(rank int) []perm.Perm {
	if rank == 0 {
		return []perm.Perm{{}}
	}
	var all []perm.Perm
	for _, p := range permutations(rank - 1) {
		for i := range rank {
			all = append(all, slices.Insert(slices.Clone(p), i, int32(rank)))
		}
	}
	return all
}

func lines(perms []perm.Perm) string {
	var b strings.Builder
	for _, p := range perms {
		fmt.Fprintln(&b, p)
	}
	return b.String()
}

func TestEveryPermutationOfRank8(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "all.txt", lines(permutations(8)))
	convert(t, "all.parquet", "all.txt")
	a := analyze(t, "all.txt")
	want := schemas.Histogram{2: 8558, 4: 9324, 5: 5976, 6: 7452, 7: 6084, 8: 2926}
	if !maps.Equal(a.BranchingFactor, want) || a.Monotone != 2 || a.DistinctNonBinarizable != 40320-8558 {
		t.Errorf("got %s", asJSON(t, a))
	}
	if got := tables(t, analyze(t, "all.parquet")); got != tables(t, a) {
		t.Errorf("from Parquet: %s\nfrom text: %s", got, tables(t, a))
	}
}

type annotatedRow struct {
	schemas.RuleVerdict
	Optimal  *int32 `parquet:"optimal_4gram_source,optional"`
	Unproven *int32 `parquet:"unproven_4gram_source,optional"`
	CKYMin   *int32 `parquet:"cky_min_4gram_source,optional"`
	schemas.Rule
}

// TestAgainstOneRuleAtATime compares the tables and the annotations with the results of running the
// papers' slow algorithms on each rule.
func TestAgainstOneRuleAtATime(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "a.txt", pipelines.GenerateOptions{Records: 2000})
	generate(t, "b.parquet", pipelines.GenerateOptions{Records: 600, Rank: 5})
	generate(t, "c.txt.gz", pipelines.GenerateOptions{Records: 200, Rank: 9})
	generate(t, "d.txt", pipelines.GenerateOptions{Records: 600, Rank: 5, Seed: 2})
	options := pipelines.AnalyzeOptions{
		Input:  from("a.txt", "b.parquet", "c.txt.gz", "d.txt"),
		Search: pipelines.SearchOptions{Objectives: []string{"4gram-source"}},
	}
	plain := must(pipelines.Analyze(t.Context(), options))(t).Rules
	options.Annotate = "annotated.parquet"
	annotated := must(pipelines.Analyze(t.Context(), options))(t).Rules
	if tables(t, annotated) != tables(t, plain) {
		t.Errorf("annotating changes the tables:\n%s\n%s", tables(t, plain), tables(t, annotated))
	}
	convert(t, "all.txt", options.Input.Paths...)
	texts := strings.Split(strings.TrimSuffix(read(t, "all.txt"), "\n"), "\n")
	rows := must(parquet.ReadFile[annotatedRow]("annotated.parquet"))(t)
	if len(rows) != 3400 || len(texts) != len(rows) {
		t.Fatalf("%d rows for %d rules", len(rows), len(texts))
	}

	objective := must(strategy.ParseObjective("4gram-source"))(t)
	want := &schemas.RuleAnalysis{Summary: schemas.Summary{Records: 3400}, Version: 1, Objectives: options.Search.Objectives}
	want.Straight, want.Inverted = new(int64), new(int64)
	table := schemas.ComplexityTable{AsGood: new(schemas.AsGood)}
	var hard []schemas.Example // in order of first occurrence
	for i, row := range rows {
		p := perm.Perm(row.Permutation)
		tree, _ := new(perm.Factorizer).ShiftReduce(p, len(p)+2)
		k := tree.BranchingFactor()
		verdict := schemas.RuleVerdict{Rank: int32(len(p)), Binarizable: k <= 2, Monotone: p.Monotone(), BranchingFactor: int32(k), Tree: tree.String()}
		c := schemas.Complexity{Optimal: must(strategy.BestFirst(p, objective))(t).Cost, CKYMin: must(strategy.CKYMin(p, objective))(t).Cost}
		orNull := func(n int) any {
			if n == 0 {
				return nil
			}
			return n
		}
		if got, want := asJSON(t, []any{row.Text, row.RuleVerdict, row.Optimal, row.Unproven, row.CKYMin}),
			asJSON(t, []any{texts[i], verdict, orNull(c.Optimal), nil, orNull(c.CKYMin)}); got != want {
			t.Fatalf("row %d is %s\nwant %s", i, got, want)
		}

		want.Rank.Add(len(p), 1)
		want.BranchingFactor.Add(k, 1)
		if p.Monotone() {
			want.Monotone++
			if slices.IsSorted(p) {
				*want.Straight++
			} else {
				*want.Inverted++
			}
		}
		if k <= 2 {
			want.Binarizable++
			continue
		}
		want.NonBinarizableByRank.Add(len(p), 1)
		table.Optimal.Add(c.Optimal, 1)
		table.CKYMin.Add(c.CKYMin, 1)
		source, target := must(strategy.CKY(p, objective, strategy.Source))(t).Cost, must(strategy.CKY(p, objective, strategy.Target))(t).Cost
		table.CKYSource.Add(source, 1)
		table.CKYTarget.Add(target, 1)
		for asGood, cost := range map[*int64]int{&table.AsGood.CKYMin: c.CKYMin, &table.AsGood.CKYSource: source, &table.AsGood.CKYTarget: target} {
			if cost == c.Optimal {
				*asGood++
			}
		}
		if j := slices.IndexFunc(hard, func(e schemas.Example) bool { return slices.Equal(e.Permutation, p) }); j >= 0 {
			hard[j].Count++
			continue
		}
		hard = append(hard, schemas.Example{
			Permutation: p, Count: 1, BranchingFactor: k, Rule: row.Text,
			Complexity: map[string]schemas.Complexity{"4gram-source": c},
		})
	}
	leaders := func(key func(schemas.Example) int) []schemas.Example {
		return slices.SortedStableFunc(slices.Values(hard), func(a, b schemas.Example) int { return cmp.Compare(key(b), key(a)) })[:5]
	}
	want.Complexity = map[string]schemas.ComplexityTable{"4gram-source": table}
	want.DistinctNonBinarizable = int64(len(hard))
	want.MostFrequent = leaders(func(e schemas.Example) int { return int(e.Count) })
	want.MostCostly = leaders(func(e schemas.Example) int { return e.Complexity["4gram-source"].Optimal })
	if tables(t, plain) != tables(t, want) {
		t.Errorf("got  %s\nwant %s", tables(t, plain), tables(t, want))
	}
}

// TestSplitFile checks line numbers and tables across the work items of one
// large file, in which there are enough distinct permutations to spill.
func TestSplitFile(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "rules.txt", pipelines.GenerateOptions{Records: 140_000, Rank: 8})
	const hardest = "1 9 3 11 5 13 7 15 2 10 4 12 6 14 8 16"
	var source, target []string
	for i, position := range strings.Fields(hardest) {
		source, target = append(source, fmt.Sprintf("[X,%d]", i+1)), append(target, "[X,"+position+"]")
	}
	rule := "[X] ||| " + strings.Join(source, " ") + " ||| " + strings.Join(target, " ") + " ||| 0"
	write(t, "rules.txt", read(t, "rules.txt")+"not a rule\n"+rule+"\n")

	spilled := false
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{
		Input: from("rules.txt"), Annotate: "out/",
		Run: pipelines.RunOptions{TempLocation: "temp", Progress: func(stage string, _, _ int64) {
			if stage == "searching" && !spilled {
				runs, _ := filepath.Glob("temp/*/run-*")
				spilled = len(runs) > 0
			}
		}},
	}))(t).Rules
	if a.Output.Shards < 2 || !spilled {
		t.Fatalf("%d shards, spilled: %v", a.Output.Shards, spilled)
	}
	if got := read(t, "out.rejects"); !strings.HasPrefix(got, "rules.txt:140001: ") || !strings.HasSuffix(got, "\tnot a rule\n") {
		t.Errorf("rejects: %q", got)
	}
	// The other rules have rank 8, so none of them can cost as much by CKY.
	if a.Records != 140_001 || a.Complexity["parse"].CKYMin[16] != 1 {
		t.Errorf("got %s", asJSON(t, a))
	}
	if got := tables(t, analyze(t, "out")); got != tables(t, a) {
		t.Errorf("from the shards: %s\nfrom text: %s", got, tables(t, a))
	}
}

func TestUnprovenAndTooLong(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "20.txt", pipelines.GenerateOptions{Records: 2, Rank: 20, Simple: true, Bare: true})
	generate(t, "long.txt", pipelines.GenerateOptions{Records: 1, Rank: 10_000, Simple: true, Bare: true})
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from("*.txt"), Search: pipelines.SearchOptions{MaxWork: 10}}))(t).Rules
	c := a.Complexity["parse"]
	if len(c.Optimal) != 0 || c.Unproven.Total() != 3 || c.CKYMin.Total() != 2 || c.CKYTarget.Total() != 2 || *c.AsGood != (schemas.AsGood{}) || !maps.Equal(a.BranchingFactor, schemas.Histogram{20: 2, 10_000: 1}) {
		t.Errorf("got %s and %v", asJSON(t, c), a.BranchingFactor)
	}
}

func TestCancellationLeavesNoOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "in.txt", pipelines.GenerateOptions{Records: 5000, Rank: 6})
	want := tables(t, analyze(t, "in.txt"))
	for stage, kept := range map[string]int{"reading": 0, "searching": 2, "writing": 2} {
		ctx, cancel := context.WithCancel(t.Context())
		o := pipelines.AnalyzeOptions{
			Input: from("in.txt"), Annotate: "out.parquet",
			Run: pipelines.RunOptions{TempLocation: ".", Progress: func(now string, _, _ int64) {
				if now == stage {
					cancel()
				}
			}},
		}
		_, err := pipelines.Analyze(ctx, o)
		cancel()
		if left := must(os.ReadDir("."))(t); !errors.Is(err, context.Canceled) || len(left) != 1+kept || len(must(filepath.Glob("*rulefold-*"))(t)) != kept {
			t.Errorf("cancelled while %s: got %v, and left %v", stage, err, left)
		}
		o.Run.Resume = true
		got := tables(t, must(pipelines.Analyze(t.Context(), o))(t).Rules)
		if err := os.Remove("out.parquet"); err != nil || got != want || len(must(os.ReadDir("."))(t)) != 1 {
			t.Errorf("resumed from %s: got %s, and left %v", stage, got, must(os.ReadDir("."))(t))
		}
	}
}
