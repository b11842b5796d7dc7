package report_test

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

func TestSavedResultsAsPeopleHaveThem(t *testing.T) {
	for _, name := range fixtures {
		saved := fixture(t, name)
		want := render(t, "terminal", decode(t, "", saved))
		utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(saved)
		check(t, err)
		for form, text := range map[string]string{
			"without a version":      strings.Replace(saved, `"version":1,`, "", 1),
			"with a new key":         strings.Replace(saved, "{", `{"novel":[1],`, 1),
			"with a BOM":             "\ufeff" + saved,
			"with two, and a Ctrl-Z": "\ufeff\ufeff" + saved + "\x1a",
			"in UTF-16":              utf16,
		} {
			data, err := input.ReadText(strings.NewReader(text), report.MaxSavedBytes)
			check(t, err)
			if got := render(t, "terminal", decode(t, "", string(data))); text == saved || got != want {
				t.Errorf("%s %s gives\n%s\nwant\n%s", name, form, got, want)
			}
		}
	}
}

func TestBadResultsAreRefused(t *testing.T) {
	edit := func(name, old, replacement string) string {
		return strings.Replace(fixture(t, name), old, replacement, 1)
	}
	for _, c := range []struct{ text, want string }{
		{"", "not a result"},
		{"[1]", "not a result"},
		{`{"kind":"rules","records":3,"rejected":0}`, "not a result"},
		{`{"kind":"songs","rank":{}}`, "not a result"},
		{`{"version":2,"kind":{},"records":"many"}`, "has version 2"},
		{`{"run":{"version":2,"job":{}},"records":"many"}`, "has version 2"},
		{`{"run":{"version":1,"job":"binarize"},"split":"many"}`, "cannot be a JSON string"},
		{`{"run":{"version":1,"job":"analyze"},"kind":"rules"}`, "not a result"},
		{fixture(t, "rules")[:100], "not a single valid JSON value: at byte 100"},
		{fixture(t, "rules") + fixture(t, "rules"), "not a single valid JSON value"},
		{`{"a":` + strings.Repeat("[", 100_000), "not a single valid JSON value"},
		{strings.Repeat("{", report.MaxSavedBytes+1), "exceeds the limit"},
		{edit("rules", `"records":4`, `"records":"4"`), "cannot be a JSON string"},
		{edit("rules", `"records":4`, `"records":5`), "rank counts 4 records, not 5"},
		{edit("rules", `"monotone":2`, `"monotone":-2`), "monotone is -2"},
		{edit("rules", `"monotone":2`, `"monotone":2,"straight":2`), "do not add up to monotone"},
		{edit("rules", `"monotone":2`, `"monotone":2,"straight":2,"inverted":1`), "do not add up to monotone"},
		{edit("rules", `"monotone":2`, `"monotone":2,"straight":3,"inverted":-1`), "inverted is -1"},
		{edit("rules", `["parse",`, `["\u001b",`), `objective "\x1b" is unknown`},
		{edit("rules", "[2,4,1,3]", "[2,4,1,9]"), "9 is out of range"},
		{edit("alignments", `"matching":"`, `"matching":"9-0 `), "the matching must be a subset of the links"},
		{edit("lcfrs", `"yield":[1`, `"yield":[7`), "does not fit the yield"},
	} {
		if _, err := report.Decode([]byte(c.text)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%.200s\ngives %v, want %s", c.text, err, c.want)
		}
	}
}

// renderIfAccepted reports whether Decode accepts text. If so, the result must also render without
// error.
func renderIfAccepted(t *testing.T, text string, extensions ...string) bool {
	t.Helper()
	saved, err := report.Decode([]byte(text))
	if err != nil {
		return false
	}
	report.Of(saved.Result).Text(io.Discard)
	if a, ok := saved.Result.(*schemas.Analysis); ok {
		for _, extension := range extensions {
			check(t, report.Write(io.Discard, extension, schemas.SavedAnalysis{Analysis: *a}))
		}
	}
	return true
}

// A fuzzer rarely produces valid JSON. This test keeps the JSON valid, and damages each value in
// turn.
func TestDamagedResultsNeverPanic(t *testing.T) {
	for _, name := range fixtures {
		saved, values, accepted := fixture(t, name), 0, 0
		rewrite(t, saved, func(_ string, value any) any { values++; return value })
		for _, damage := range []string{"null", "0", "-1", "9223372036854775807", `""`, `"1-0 0-0"`, "[]", "[1]", "{}", `{"2147483647":1}`} {
			for victim := range values {
				i := -1
				damaged := rewrite(t, saved, func(_ string, value any) any {
					if i++; i == victim {
						return json.RawMessage(damage)
					}
					return value
				})
				if renderIfAccepted(t, damaged, ".html", ".tex") {
					accepted++
				}
			}
		}
		if accepted < values {
			t.Errorf("%s: only %d damaged results were rendered", name, accepted)
		}
	}
}

var jobs = []string{"align", "binarize", "convert", "extract", "generate", "parse", "train", "verify", ""}

func resultFile(job, keys string) string {
	return `{"run":{"version":1,"job":"` + job + `"}` + keys + "}"
}

func TestResultFilesAreSafeToPrint(t *testing.T) {
	for _, job := range jobs {
		for _, keys := range []string{"", `,"method":"\u001b","search":"\u001b","rules":"\u001b","differences":{"\u001b":1},"output":{"path":"\u001b","renamed":{"\u001b":"\u001b"}}`} {
			saved, err := report.Decode([]byte(resultFile(job, keys)))
			check(t, err)
			var text strings.Builder
			if report.Of(saved.Result).Text(&text); strings.Contains(text.String(), "\x1b") {
				t.Errorf("%s prints %q", job, &text)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, job := range jobs {
		f.Add(resultFile(job, `,"kind":"rules","records":1`))
	}
	for _, name := range fixtures {
		f.Add(fixture(f, name))
		f.Add(grouped(f, name, "de", 1, nil))
	}
	f.Fuzz(func(t *testing.T, text string) { renderIfAccepted(t, text, ".html", ".md", ".csv", ".tex", ".svg") })
}
