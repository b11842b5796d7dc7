package report_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// fixtures names the saved results of version 1, which every release must be able to read.
var fixtures = []string{"rules", "alignments", "lcfrs"}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func fixture(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile("testdata/" + name + ".json")
	check(tb, err)
	return string(data)
}

func decode(t *testing.T, file, text string) schemas.SavedAnalysis {
	t.Helper()
	saved, err := report.Decode([]byte(text))
	check(t, err)
	return schemas.SavedAnalysis{File: file, Analysis: *saved.Result.(*schemas.Analysis)}
}

func render(t *testing.T, extension string, results ...schemas.SavedAnalysis) string {
	t.Helper()
	var b bytes.Buffer
	if extension == "terminal" {
		report.Analyses(&b, results...)
	} else {
		check(t, report.Write(&b, extension, results...))
	}
	return b.String()
}

// rewrite replaces each value in a JSON text with the result of change, from the leaves up. The
// elements of an array are passed with the key of the array.
func rewrite(tb testing.TB, text string, change func(key string, value any) any) string {
	tb.Helper()
	var walk func(key string, value any) any
	walk = func(key string, value any) any {
		switch v := value.(type) {
		case map[string]any:
			for _, k := range slices.Sorted(maps.Keys(v)) {
				v[k] = walk(k, v[k])
			}
		case []any:
			for i := range v {
				v[i] = walk(key, v[i])
			}
		}
		return change(key, value)
	}
	var root any
	check(tb, json.Unmarshal([]byte(text), &root))
	data, err := json.Marshal(walk("", root))
	check(tb, err)
	return string(data)
}

// saying returns two results of each kind, with text in every field that can contain a user's text.
func saying(t *testing.T, text string) (results []schemas.SavedAnalysis) {
	t.Helper()
	for _, name := range fixtures {
		saved := strings.Replace(fixture(t, name), "{", `{"synthetic":"","weight":"",`, 1)
		saved = rewrite(t, saved, func(key string, value any) any {
			switch _, isText := value.(string); {
			case !isText || slices.Contains([]string{"kind", "objectives", "links", "matching"}, key):
				return value
			case key == "production":
				return text + " -> " + strings.Repeat(strings.ReplaceAll(text, " ", "")+" ", 4) + ": <>"
			}
			return text
		})
		results = append(results, decode(t, text+name[:1]+"/r", saved), decode(t, text+name[:2]+"/r", saved))
	}
	return results
}

// reportsSaying returns the reports on the results of [saying]: each kind alone, and
// then all together.
func reportsSaying(t *testing.T, extension, text string) (reports []string) {
	t.Helper()
	results := saying(t, text)
	for pair := range slices.Chunk(results, 2) {
		reports = append(reports, render(t, extension, pair[0]))
	}
	return append(reports, render(t, extension, results...))
}
