package report_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/internal/record"
)

// grouped returns a saved result that is grouped by "k". It has a group for each of the values, and
// each group is a copy of the named fixture. In the whole result, only the counts that Decode
// checks are adjusted to add up.
func grouped(tb testing.TB, name string, values ...any) string {
	tb.Helper()
	one := strings.TrimSpace(fixture(tb, name))
	var groups []string
	for _, value := range values {
		text, err := json.Marshal(value)
		check(tb, err)
		groups = append(groups, fmt.Sprintf(`{"key":{"k":%s},"result":%s}`, text, one))
	}
	whole := rewrite(tb, one, func(key string, value any) any {
		switch v := value.(type) {
		case float64:
			if key == "records" {
				return v * float64(len(values))
			}
		case map[string]any:
			for k, n := range v {
				if key == "rank" || key == "branching_factor" {
					v[k] = n.(float64) * float64(len(values))
				}
			}
		}
		return value
	})
	return strings.TrimSuffix(whole, "}") + `,"group_by":["k"],"groups":[` + strings.Join(groups, ",") + "]}"
}

func numbers(n int) (values []any) {
	for i := range n {
		values = append(values, 1000+i)
	}
	return values
}

func TestManyGroupsStayNarrow(t *testing.T) {
	for _, name := range fixtures {
		for _, n := range []int{2, 12, record.MaxGroups} {
			text := render(t, "terminal", decode(t, "", grouped(t, name, numbers(n)...)))
			if first, last := strings.Count(text, "k=1000"), strings.Count(text, fmt.Sprint("k=", 999+n)); first < 4 || first != last {
				t.Errorf("%s in %d groups names the first %d times and the last %d", name, n, first, last)
			}
			for line := range strings.Lines(text) {
				if n > 2 && utf8.RuneCountInString(line) > 160 {
					t.Fatalf("%s in %d groups has the line\n%s", name, n, line)
				}
			}
		}
		if _, text := readSVG(t, render(t, ".svg", decode(t, "", grouped(t, name, numbers(12)...)))); !strings.Contains(text, "the 5 largest of 12 groups") || strings.Contains(text, "k=1005") {
			t.Errorf("the charts of %s say %s", name, text)
		}
	}
}

// However many groups there are, CSV contains every value that it would contain for each group
// alone.
func TestCSVHasEveryFigureOfEachGroup(t *testing.T) {
	values := func(source string, keep func(row []string) bool) (values []string) {
		rows, err := csv.NewReader(strings.NewReader(source)).ReadAll()
		check(t, err)
		for _, row := range rows[1:] {
			if keep(row) {
				values = append(values, row[3])
			}
		}
		return values
	}
	for _, name := range fixtures {
		got := values(render(t, ".csv", decode(t, "", grouped(t, name, numbers(12)...))), func(row []string) bool {
			return strings.Contains(strings.Join(row[:3], " "), "k=1007")
		})
		for _, want := range values(render(t, ".csv", decode(t, "", fixture(t, name))), func(row []string) bool {
			return row[0] != "Inputs" && row[0] != "Notes" && row[2] != "note" && row[2] != "share among all permutations"
		}) {
			i := slices.Index(got, want)
			if i < 0 {
				t.Fatalf("a group of %s lacks %q", name, want)
			}
			got = slices.Delete(got, i, i+1)
		}
	}
}

func TestKeysAreToldApart(t *testing.T) {
	long := strings.Repeat("x", 50)
	saved := decode(t, "", grouped(t, "lcfrs", true, "true", json.Number("9007199254740993"), "7", "", " ", "null", nil, "a"+long, "b"+long))
	text := render(t, "terminal", saved)
	for _, want := range []string{"true", `"true"`, "9007199254740993", `"7"`, `""`, `" "`, `"null"`, "null", "…" + long[:39], "…" + long[:39] + " (10)"} {
		if !strings.Contains(text, "\n k="+want+"  ") {
			t.Errorf("no row is k=%s in\n%s", want, text)
		}
	}
	if !strings.Contains(render(t, ".csv", saved), "k=b"+long) || !strings.Contains(render(t, report.JSON, saved), `{"k":9007199254740993}`) {
		t.Error("a program is not given a key in full")
	}
}

func TestKeysStayText(t *testing.T) {
	for format, read := range map[string]markup{"terminal": readLines, ".html": readHTML, ".md": readMarkdown, ".csv": readCSV, ".svg": readSVG} {
		for _, others := range [][]any{{1}, {1, 2}} { // two groups fit side by side; three are transposed
			with := func(text string) string {
				return render(t, format, decode(t, "", grouped(t, "rules", append(others, text)...)))
			}
			want, _ := read(t, with("plain"))
			for _, text := range hostile {
				if elements, shown := read(t, with(text)); !slices.Equal(elements, want) || !strings.Contains(shown, "k="+wording.Escape(text)) {
					t.Errorf("%q is not shown as text in %s", text, format)
				}
			}
		}
	}
}

func TestBadGroupsAreRefused(t *testing.T) {
	saved := grouped(t, "rules", 1, 2)
	edit := func(old, replacement string) string {
		at := strings.LastIndex(saved, old)
		return saved[:at] + replacement + saved[at+len(old):]
	}
	for _, c := range []struct{ text, want string }{
		{edit(`"k":2`, `"j":2`), "in group 2, the names in the key do not match"},
		{edit(`"k":2`, `"k":[2]`), "in group 2, the key contains a list"},
		{edit(`"group_by":["k"],`, ""), "in group 1, the names in the key do not match"},
		{edit(`"result"`, `"other"`), "in group 2, there is no result"},
		{edit(`"kind":"rules","records":4,"rejected"`, `"kind":"lcfrs","records":4,"rejected"`), "in group 2, the result is for a different kind"},
		{edit(`"version"`, `"groups":[{}],"version"`), "has groups itself"},
		{edit(`["parse",`, `[`), "in group 2, the objectives differ"},
		{edit("[2,4,1,3]", "[2,4,1,9]"), "in group 2, in an example"},
		{saved[:strings.LastIndex(saved, `,{"key"`)] + "]}", "the groups have 4 records, not 8"},
		{grouped(t, "lcfrs", numbers(record.MaxGroups+1)...), "more than the limit of 2,000"},
	} {
		if _, err := report.Decode([]byte(c.text)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
