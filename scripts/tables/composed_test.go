package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

func TestFiguresHaveTheDigitsThatRunsShare(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{shared([]float64{66_949_782, 67_010_000}, roundCount), "67M"},
		{shared([]float64{15_440, 12_345}, roundCount), "12,000 to 15,000"},
		{shared([]float64{7}, roundCount), "7"},
		{shared([]float64{0.99771, 0.99769}, roundShare), "99.77%"},
		{shared([]float64{0, 0.0123}, roundShare), "0% to 1.2%"},
		{shared([]float64{0.643, 1}, roundShare), "64% to 100%"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestTable4IsCopiedWhole(t *testing.T) {
	for _, o := range table4 {
		if o.optimal.Total() != 157_212 || o.ckyMin.Total() != 157_212 {
			t.Errorf("%s has %d and %d of the paper's 157,212 rules", o.name, o.optimal.Total(), o.ckyMin.Total())
		}
	}
}

func TestComposedTablesOfKnownRules(t *testing.T) {
	// The last permutation is Figure 15 of Huang et al. (2009). Its optimal parsing complexity is
	// 10, but the best strategy that CKY finds has complexity 16.
	rules := filepath.Join(t.TempDir(), "rules")
	if err := os.WriteFile(rules, []byte("1 2\n1 2 4 3\n2 4 1 3\n1,9,3,11,5,13,7,15,2,10,4,12,6,14,8,16\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	a, err := pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: pipelines.InputOptions{Paths: []string{rules}}})
	if err != nil {
		t.Fatal(err)
	}
	var tables strings.Builder
	writeComposed(&tables, []ruleSet{{"Test", schemas.ComposedRules, "occurrences", []*schemas.RuleAnalysis{a.Rules}}})
	for _, row := range []string{
		"| Test | composed | occurrences | 4 | 25% | 50% | 2 |",
		"| 4 | 2 | 50% | at most 25% | 8.3% |",
		"| 16 to 20 | 1 | 100% | at most 25% | over 99% |",
		"| 16 |  |  |  | 1 |",
		"| 10 | 68 | 156 | 1 |  |",
		"| parse | cky-min | 99.77% (15) | 50% (16) |",
	} {
		if !strings.Contains(tables.String(), row) {
			t.Errorf("no row %s in:\n%s", row, &tables)
		}
	}

	// The manual's figures for composed rules take too long to compute in a test, but the text
	// around the tables does not depend on the rules, so it can be checked here.
	manual, err := os.ReadFile(manualPage)
	if err != nil {
		t.Fatal(err)
	}
	for paragraph := range strings.SplitSeq(tables.String(), "\n\n") {
		if !strings.HasPrefix(paragraph, "|") && !strings.Contains(string(manual), paragraph) {
			t.Errorf("%s should contain:\n%s", manualPage, paragraph)
		}
	}
}

func TestUnparsedCorporaAreSaidToBe(t *testing.T) {
	var tables strings.Builder
	if err := compareComposed(t.Context(), &tables, "rulefold", []string{t.TempDir()}); err != nil || !strings.Contains(tables.String(), `Not reproduced: it needs "make corpora"`) {
		t.Errorf("got %v and:\n%s", err, &tables)
	}
}
