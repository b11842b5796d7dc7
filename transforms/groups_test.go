package transforms_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// A keyedRow is one row of a user's table. The name of the record's column depends on the kind of
// record.
type keyedRow struct {
	record  string
	id, n   int64
	lang    any
	ordinal int // position in its file, counted from 1
}

func (r keyedRow) key() schemas.GroupKey {
	return schemas.GroupKey{"lang": r.lang, "corpus": json.Number(strconv.FormatInt(r.id, 10))}
}

func writeKeyed(t *testing.T, path, column string, rows []keyedRow) string {
	t.Helper()
	schema := parquet.NewSchema("table", parquet.Group{
		column: parquet.String(), "lang": parquet.Optional(parquet.String()), "corpus": parquet.Int(64), "n": parquet.Int(64),
	})
	values := make([]any, len(rows))
	for i, r := range rows {
		values[i] = map[string]any{column: r.record, "lang": r.lang, "corpus": r.id, "n": r.n}
	}
	check(t, parquet.WriteFile(path, values, schema))
	return path
}

// A keyedResult is an analysis of any kind, decoded from its JSON.
type keyedResult struct {
	schemas.Grouping[json.RawMessage]
	tables map[string]json.RawMessage // every key except the groups and the summary fields that groups lack
}

func splitResult(t *testing.T, result any) (r keyedResult) {
	t.Helper()
	text := must(json.Marshal(result))(t)
	check(t, json.Unmarshal(text, &r))
	check(t, json.Unmarshal(text, &r.tables))
	for _, key := range []string{"group_by", "groups", "inputs", "output", "first_rejects", "rejects_file", "shuffled_bytes"} {
		delete(r.tables, key)
	}
	return r
}

func analyzeKeyed(t *testing.T, o pipelines.AnalyzeOptions) keyedResult {
	t.Helper()
	result, _ := must(pipelines.Analyze(t.Context(), o))(t).Result()
	return splitResult(t, result)
}

var location = regexp.MustCompile(`"file": "([^"]*)",\s*"line": (\d+)`)

// checkGroups assigns records to random groups in two files, and compares each group's result with
// an analysis of that group alone.
func checkGroups(t *testing.T, column, records string, o pipelines.AnalyzeOptions) {
	t.Helper()
	const large = 1<<62 + 1 // too large to be exact as a float64
	rng, dir := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	keys := []keyedRow{{lang: "de", id: 9}, {lang: "de", id: large}, {lang: "fr", id: 9}, {id: 9}}
	files := make([][]keyedRow, 2)
	for line := range strings.Lines(records) {
		file := rng.IntN(2)
		row := keys[rng.IntN(len(keys)-file)] // The second file has no null.
		row.record, row.n, row.ordinal = strings.TrimSuffix(line, "\n"), 1+rng.Int64N(3), len(files[file])+1
		files[file] = append(files[file], row)
	}
	for i, rows := range files {
		o.Input.Paths = append(o.Input.Paths, writeKeyed(t, filepath.Join(dir, fmt.Sprint(i, ".parquet")), column, rows))
	}

	want := []string{asJSON(t, analyzeKeyed(t, o).tables)}
	for _, key := range keys {
		alone, own, kept := o, t.TempDir(), map[string][]keyedRow{}
		alone.Input.Paths = nil
		for i, rows := range files {
			rows = slices.DeleteFunc(slices.Clone(rows), func(r keyedRow) bool { return r.lang != key.lang || r.id != key.id })
			if path := filepath.Join(own, fmt.Sprint(i, ".parquet")); len(rows) > 0 {
				alone.Input.Paths, kept[path] = append(alone.Input.Paths, writeKeyed(t, path, column, rows)), rows
			}
		}
		tables := location.ReplaceAllStringFunc(asJSON(t, analyzeKeyed(t, alone).tables), func(text string) string {
			m := location.FindStringSubmatch(text)
			return strings.TrimSuffix(text, m[2]) + strconv.Itoa(kept[m[1]][must(strconv.Atoi(m[2]))(t)-1].ordinal)
		})
		want = append(want, asJSON(t, key.key()), strings.ReplaceAll(tables, own, dir))
	}

	onBothRunners(t, func(t *testing.T, runner string) {
		t.Helper()
		o.GroupBy, o.Run = []string{"lang", "corpus"}, transforms.RunOptions{Runner: runner, TempLocation: t.TempDir()}
		if column != "production" && runner == "direct" {
			o.Annotate = t.TempDir() + "/verdicts.parquet"
		} else {
			o.Annotate = ""
		}
		whole := analyzeKeyed(t, o)
		got := []string{asJSON(t, whole.tables)}
		for _, g := range whole.Groups {
			got = append(got, asJSON(t, g.Key), asJSON(t, splitResult(t, g.Result).tables))
		}
		same(t, strings.Join(got, "\n"), strings.Join(want, "\n"))
		same(t, strings.Join(whole.GroupBy, " "), "lang corpus")
	})
}

func TestGroupsOfRulesAreAsEachAlone(t *testing.T) {
	rules := someRules(0, 600) + strings.Repeat(badRule, 9)
	// The search of this rule is deferred to the second round, along with all its groups.
	g := synthetic.New(1, 0)
	rules += strings.Repeat(string(g.AppendRule(nil, g.Simple(22)))+"\n", 9)
	checkGroups(t, "text", rules, pipelines.AnalyzeOptions{Weight: "n", Search: transforms.SearchOptions{MaxWork: 1000}})
}

func TestGroupsOfPairsAreAsEachAlone(t *testing.T) {
	links := regexp.MustCompile(`.* \|\|\| `).ReplaceAllString(somePairs(0, 300, true), "")
	checkGroups(t, "links", links+strings.Repeat("0-x\n", 9), pipelines.AnalyzeOptions{Weight: "n"})
}

func TestGroupsOfProductionsAreAsEachAlone(t *testing.T) {
	checkGroups(t, "production", someProductions(0, 200)+strings.Repeat("S -> A : <x2.1>\n", 9), pipelines.AnalyzeOptions{})
}

func TestWeightedPairsCountAsCopies(t *testing.T) {
	var weighted, copies []keyedRow
	for i, links := range strings.Split("0-0,0-1 1-3 2-0 3-2,0-0 0-1 1-1 1-0,0-1 1-3 2-0 3-2 3-4 4-4", ",") {
		weighted = append(weighted, keyedRow{record: links, n: int64(i + 2)})
		copies = append(copies, slices.Repeat(weighted[i:], i+2)...)
	}
	path := t.TempDir() + "/pairs.parquet"
	want := analyzeKeyed(t, pipelines.AnalyzeOptions{Input: from(writeKeyed(t, path, "links", copies))}).tables
	got := analyzeKeyed(t, pipelines.AnalyzeOptions{Input: from(writeKeyed(t, path, "links", weighted)), Weight: "n"}).tables
	want["weight"], want["hardest"] = json.RawMessage(`"n"`), got["hardest"]
	same(t, asJSON(t, got), asJSON(t, want))
}

// The trees alone reach the limit. An extra tree exceeds it within the step that reads trees. An
// extra production exceeds it only when the tallies are merged.
func TestTooManyGroupsAreRefused(t *testing.T) {
	var trees strings.Builder
	for i := range transforms.MaxGroups {
		fmt.Fprintf(&trees, "(T%d (N 0=a) (V 1=b))\n", i)
	}
	for _, other := range []string{someProductions(0, 1), "(S (N 0=a) (V 1=b))\n"} {
		dir := t.TempDir()
		_, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{
			Input: from(write(t, trees.String()), write(t, other)), GroupBy: []string{"lhs"}, Reports: []string{dir + "/report.md"},
		})
		wantError(t, err, "more than the limit of 2,000 groups")
		same(t, filesIn(t, dir), "")
	}
}

func TestOnlyRecordsThatWereReadHaveGroups(t *testing.T) {
	paths := []string{write(t, someRules(0, 60)), write(t, someRules(1, 30))}
	open := func(j job) transforms.Rules {
		source := must(j.Open(j.ctx, from(paths...), transforms.Reading{GroupBy: []string{"input_file"}}))(t)
		return must(transforms.ReadRuleBatches(j.s, source))(t)
	}
	var a *schemas.RuleAnalysis
	runJob(t, "scattering", func(j job) { a = j.tally(transforms.Filter(j.s, hasSecondChild, open(j))) })
	if len(a.Groups) != 2 || a.Records != 60 {
		t.Fatalf("after a filter, got %s", asJSON(t, a))
	}
	for _, g := range a.Groups {
		if want := map[any]int64{paths[0]: 40, paths[1]: 20}[g.Key["input_file"]]; g.Result.Records != want {
			t.Errorf("%v has %d rules, want %d", g.Key, g.Result.Records, want)
		}
	}
	wantError(t, tryJob(t, transforms.RunOptions{}, func(j job) error {
		j.tally(j.binarize(open(j), transforms.BinarizeOptions{}, j.create(t.TempDir()+"/rules")))
		return nil
	}), "cannot be tallied by group")
}
