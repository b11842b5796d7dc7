package steps

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

type silence struct{}

func (silence) Log(context.Context, log.Severity, int, string) {}

func TestMain(m *testing.M) {
	beam.Init()
	log.SetLogger(silence{})
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// plan returns a work item for each text.
func plan(t *testing.T, texts ...string) []input.Item {
	t.Helper()
	dir := t.TempDir()
	for i, text := range texts {
		check(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), []byte(text), 0o666))
	}
	items, err := input.Plan(t.Context(), []string{dir}, input.Options{Whole: true, TempDir: t.TempDir()})
	check(t, err)
	return items
}

func run(ctx context.Context, t *testing.T, build func(beam.Scope) beam.PCollection) ([]Product, error) {
	t.Helper()
	p, s := beam.NewPipelineWithRoot()
	load := Collect[Product](s, build(s), filepath.Join(t.TempDir(), "products"))
	if _, err := direct.Execute(ctx, p); err != nil {
		return nil, err
	}
	return load(ctx)
}

type job func(s beam.Scope, items []input.Item, w Workspace, out output.Spec) beam.PCollection

// outcome runs a job to its end, and describes its counts and the folder that it makes.
func (j job) outcome(t *testing.T, items []input.Item, w Workspace, before func(output.Spec)) string {
	t.Helper()
	dir := t.TempDir() + "/out/"
	out, err := output.Open(t.Context(), dir, false, nil, w.TempDir)
	check(t, err)
	out.Kind, out.Format, out.RuleFormat = input.Rules, "hiero", "hiero"
	before(out.Spec)
	products, err := run(t.Context(), t, func(s beam.Scope) beam.PCollection { return j(s, items, w, out.Spec) })
	check(t, err)
	sum, _, _ := Sum(products)
	_, err = out.Commit(t.Context(), sum.Shards, len(sum.Shards))
	check(t, err)

	tally, err := json.Marshal(sum.Tally)
	check(t, err)
	text := fmt.Sprintln(string(tally), sum.Receipts, sum.Occurrences, sum.Shuffled)
	files, err := os.ReadDir(dir)
	check(t, err)
	for _, f := range files {
		content, err := os.ReadFile(dir + f.Name())
		check(t, err)
		text += f.Name() + string(content)
	}
	return text
}

func TestRetriedAndDuplicatedItemsCountOnce(t *testing.T) {
	var rules, pairs []string
	for seed := range 4 {
		var text []byte
		for g, n := synthetic.New(uint64(seed%3), 0), 0; n < 200; n++ {
			text = append(g.AppendRule(text, perm.Perm{2, 4, 1, 3, 5}[:4+n%2]), '\n')
		}
		rules = append(rules, string(text))
		pairs = append(pairs, strings.Repeat(fmt.Sprintf("a b c%d ||| x y z ||| 0-1 1-0 2-2\n", seed%2), 50))
	}
	for name, c := range map[string]struct {
		items []input.Item
		job
	}{
		"analyze": {plan(t, rules...), func(s beam.Scope, items []input.Item, w Workspace, out output.Spec) beam.PCollection {
			out.Format, out.Annotated, out.Objectives = input.Parquet, true, []string{"parse"}
			return AnalyzeRules(s, items, Analysis{Objectives: out.Objectives, Workspace: w, Annotate: out})
		}},
		"binarize": {plan(t, rules...), func(s beam.Scope, items []input.Item, w Workspace, out output.Spec) beam.PCollection {
			o := rewrite.Options{Format: "hiero", Scale: "cost", Method: rewrite.Synchronous, NonBinarizable: rewrite.Factor, Prefix: "V_"}
			return BinarizeRules(s, items, Binarization{Rewrite: o, Workspace: w, Output: out})
		}},
		"extract and merge": {plan(t, pairs...), func(s beam.Scope, items []input.Item, w Workspace, out output.Spec) beam.PCollection {
			out.Counted = true
			return ExtractRules(s, items, Extraction{Workspace: w, Output: out})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			w := Workspace{TempDir: t.TempDir()}
			want := c.outcome(t, c.items, w, func(output.Spec) {})
			if got := c.outcome(t, slices.Concat(c.items[1:], c.items[:2], c.items), w, func(output.Spec) {}); got != want {
				t.Errorf("with duplicates:\n%.500s\nwithout:\n%.500s", got, want)
			}

			// Attempts fail part of the way. Some of what they did finish is forgotten.
			w.Journal = journal.Journal(t.TempDir())
			rng, failures := rand.New(rand.NewPCG(1, 2)), 0
			got := c.outcome(t, c.items, w, func(out output.Spec) {
				for attempt := range 12 {
					ctx, cancel := context.WithCancel(t.Context())
					steps := attempt
					ctx = progress.With(ctx, func(string, int64, int64) {
						if steps--; steps < 0 {
							cancel()
						}
					})
					if _, err := run(ctx, t, func(s beam.Scope) beam.PCollection { return c.job(s, c.items, w, out) }); err != nil {
						failures++
					}
					cancel()
					records, _ := filepath.Glob(filepath.Join(string(w.Journal), "*"))
					for _, record := range records {
						if rng.IntN(3) == 0 {
							check(t, os.Truncate(record, 10))
						}
					}
				}
			})
			if got != want || failures < 3 {
				t.Errorf("after %d failures:\n%.500s\nwithout:\n%.500s", failures, got, want)
			}
		})
	}
}

func TestHardRulesOfOnePartitionAreSearchedApart(t *testing.T) {
	const hard = 5
	var text []byte
	recipe := synthetic.Recipe{Records: 2000, Seed: 1, Rank: hardFactor, Simple: true, Bare: true}
	parser := recipe.Format().NewParser(true)
	for line := range recipe.Lines(0) {
		r, err := parser.Parse(line)
		if check(t, err); shuffle.Partition(appendNumbers(nil, r.Perm)) == 0 && bytes.Count(text, []byte("\n")) < hard {
			text = append(rulefmt.AppendPermutation(text, r.Perm), '\n')
		}
	}
	items := plan(t, string(text), string(text))
	products, err := run(t.Context(), t, func(s beam.Scope) beam.PCollection {
		return AnalyzeRules(s, items, Analysis{Objectives: []string{"parse"}, Workspace: Workspace{TempDir: t.TempDir()}})
	})
	check(t, err)
	var searched []int64
	for _, p := range products {
		if n := p.Tally.Rules.Distinct; n > 0 {
			searched = append(searched, n)
		}
	}
	if !slices.Equal(searched, slices.Repeat([]int64{1}, hard)) {
		t.Errorf("the work items searched %v permutations each", searched)
	}
}

func TestDamagedRunIsNotReused(t *testing.T) {
	entries := shuffle.Writer{Dir: t.TempDir()}
	check(t, entries.Add(t.Context(), 0, []byte("key"), []byte("value")))
	var p Product
	check(t, p.pass(t.Context(), &entries, progress.Merging))
	before := p.Intact(t.Context())
	check(t, os.WriteFile(p.Segments[0].Path, make([]byte, p.Segments[0].Size), 0o666))
	if after := p.Intact(t.Context()); !before || after {
		t.Errorf("intact was %v, and is %v", before, after)
	}
}
