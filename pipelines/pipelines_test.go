package pipelines_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// must returns a function that fails the test if err is not nil, and otherwise returns v.
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	return string(must(os.ReadFile(path))(t))
}

func from(paths ...string) pipelines.InputOptions { return pipelines.InputOptions{Paths: paths} }

func analyze(t *testing.T, paths ...string) *schemas.RuleAnalysis {
	t.Helper()
	return must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(paths...)}))(t).Rules
}

func convert(t *testing.T, out string, paths ...string) {
	t.Helper()
	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: from(paths...), Output: pipelines.OutputOptions{Path: out}}))(t)
}

func generate(t *testing.T, out string, o pipelines.GenerateOptions) {
	t.Helper()
	o.Output.Path = out
	must(pipelines.Generate(t.Context(), o))(t)
}

func asJSON(t *testing.T, v any) string {
	t.Helper()
	return string(must(json.Marshal(v))(t))
}

// tables returns an analysis without the names and formats of its files.
func tables(t *testing.T, a *schemas.RuleAnalysis) string {
	t.Helper()
	var c schemas.RuleAnalysis
	if err := json.Unmarshal([]byte(asJSON(t, a)), &c); err != nil {
		t.Fatal(err)
	}
	c.Summary = schemas.Summary{Records: a.Records}
	for _, list := range [][]schemas.Example{c.MostFrequent, c.MostCostly} {
		for i := range list {
			list[i].First = schemas.Location{}
		}
	}
	return asJSON(t, c)
}
