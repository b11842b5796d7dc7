package transforms_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

func TestMain(m *testing.M) {
	beam.Init()
	log.SetLogger(new(warnings))
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must returns a function that fails the test if err is not nil, and otherwise returns v.
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %.300v, want %q", err, want)
	}
}

// same reports the first line at which two texts differ.
func same(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got+"\n(the end)", "\n"), strings.Split(want+"\n(the end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("line %d is\n%.300s\nwant\n%.300s", i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

func asJSON(t *testing.T, v any) string {
	t.Helper()
	return string(must(json.MarshalIndent(v, "", ""))(t))
}

// write writes content to a new file, and returns its path.
func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in")
	check(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	return string(must(os.ReadFile(path))(t))
}

// filesIn returns the name and the content of every file below a folder.
func filesIn(t *testing.T, dir string) string {
	t.Helper()
	var all strings.Builder
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			fmt.Fprintf(&all, "%s:\n%s", path, read(t, filepath.Join(dir, path)))
		}
		return err
	}))
	return all.String()
}

func from(paths ...string) transforms.Input { return transforms.Input{Paths: paths} }

func to(path string) transforms.OutputOptions { return transforms.OutputOptions{Path: path} }

// linesWhere returns the lines that pass keep. It is the reference for testing filters.
func linesWhere(text string, keep func(line string) bool) string {
	var kept strings.Builder
	for line := range strings.Lines(text) {
		if keep(line) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

const badRule = "[X] ||| [X,1] ||| b\n"

// someRules returns n rules of rank 0 to 5. About 6,000 of them fill a batch.
func someRules(seed uint64, n int) string {
	var text []byte
	for g, i := synthetic.New(seed, 0), 0; i < n; i++ {
		text = append(g.AppendRule(text, g.Uniform(i%6)), '\n')
	}
	return string(text)
}

// somePairs returns n pairs of up to 6 words a side, in which each word is linked to its
// translation. If links is false, the result is a bitext.
func somePairs(seed uint64, n int, links bool) string {
	var text strings.Builder
	rng := rand.New(rand.NewPCG(seed, 0))
	for range n {
		words := rng.Perm(9)[:1+rng.IntN(6)]
		var source, target, linked []string
		for i, k := range rng.Perm(len(words)) {
			source, target = append(source, fmt.Sprint("s", words[i])), append(target, fmt.Sprint("t", words[k]))
			linked = append(linked, fmt.Sprint(k, "-", i))
		}
		if fmt.Fprint(&text, strings.Join(source, " "), " ||| ", strings.Join(target, " ")); links {
			fmt.Fprint(&text, " ||| ", strings.Join(linked, " "))
		}
		fmt.Fprintln(&text)
	}
	return text.String()
}

// someProductions returns n productions of rank 2 to 5, in rulefold's own notation.
func someProductions(seed uint64, n int) string {
	var text strings.Builder
	rng := rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		var children, left, right []string
		for child, k := range rng.Perm(2 + i%4) {
			children = append(children, fmt.Sprint("A", rng.IntN(3), "_2"))
			left, right = append(left, fmt.Sprint("x", child+1, ".1")), append(right, fmt.Sprint("x", k+1, ".2"))
		}
		fmt.Fprintf(&text, "S%d_2 -> %s : <%s, %s> %d\n", i, strings.Join(children, " "), strings.Join(left, " "), strings.Join(right, " "), 1+i%3)
	}
	return text.String()
}

// A job wraps a transforms.Job with methods that fail the test if a transform returns an error.
type job struct {
	*transforms.Job
	t   *testing.T
	ctx context.Context
	s   beam.Scope
}

// tryJob runs a job, and checks that it has left no temporary file.
func tryJob(t *testing.T, o transforms.RunOptions, build func(job) error) error {
	t.Helper()
	o.TempLocation = t.TempDir()
	err := transforms.Run(t.Context(), o, func(ctx context.Context, j *transforms.Job) error { return build(job{j, t, ctx, j.Scope()}) })
	same(t, filesIn(t, o.TempLocation), "")
	return err
}

func runJob(t *testing.T, runner string, build func(job)) {
	t.Helper()
	check(t, tryJob(t, transforms.RunOptions{Runner: runner}, func(j job) error {
		build(j)
		return nil
	}))
}

// onBothRunners runs a test on the direct runner, and on a fake cluster that puts every batch in
// its own bundle.
func onBothRunners(t *testing.T, test func(t *testing.T, runner string)) {
	t.Helper()
	for _, runner := range []string{"direct", "scattering"} {
		t.Run(runner, func(t *testing.T) { test(t, runner) })
	}
}

func (j job) open(paths ...string) *transforms.Source {
	return must(j.Open(j.ctx, from(paths...), transforms.Reading{}))(j.t)
}

func (j job) create(path string) *transforms.Output { return must(j.Create(j.ctx, to(path)))(j.t) }

func (j job) rules(paths ...string) transforms.Rules {
	return must(transforms.ReadRuleBatches(j.s, j.open(paths...)))(j.t)
}

func (j job) pairs(paths ...string) transforms.Pairs {
	return must(transforms.ReadPairBatches(j.s, j.open(paths...)))(j.t)
}

func (j job) productions(paths ...string) transforms.Productions {
	return must(transforms.ReadProductionBatches(j.s, j.open(paths...)))(j.t)
}

func (j job) tally(rules transforms.Rules) *schemas.RuleAnalysis {
	return transforms.TallyRules(j.s, must(transforms.Search(j.s, rules, transforms.SearchOptions{}))(j.t))
}

func (j job) writeRules(rules transforms.Rules, path string) *schemas.Summary {
	summary := new(schemas.Summary)
	check(j.t, transforms.WriteRules(j.s, rules, j.create(path), summary))
	return summary
}

func analyze(t *testing.T, path string) schemas.Analysis {
	t.Helper()
	return *must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(path)}))(t)
}

// tables returns an analysis without its files and line numbers. It first checks that the analysis
// can be saved, read back and rendered as a report.
func tables(t *testing.T, a schemas.Analysis) string {
	t.Helper()
	result, _ := a.Result()
	saved := asJSON(t, result)
	must(pipelines.Report(t.Context(), pipelines.ReportOptions{Results: []string{write(t, saved)}, Output: t.TempDir() + "/report.html"}))(t)
	var tables map[string]any
	check(t, json.Unmarshal([]byte(saved), &tables))
	for _, key := range []string{"inputs", "by_input", "rejected", "first_rejects", "rejects_file", "shuffled_bytes", "synthetic"} {
		delete(tables, key)
	}
	return linesWhere(asJSON(t, tables), func(line string) bool {
		return !strings.HasPrefix(line, `"file"`) && !strings.HasPrefix(line, `"line"`)
	})
}
