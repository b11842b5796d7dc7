package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

// manualPage is the page of the manual that contains this program's output.
const manualPage = "../../docs/reproduced-tables.md"

// The manual must contain exactly what run prints, apart from the timings.
func TestManualIsCurrent(t *testing.T) {
	if os.Getenv("RULEFOLD_TOOLS") == "" {
		t.Skip(`repeating the experiments takes over a minute, so "make test-manual" runs this test`)
	}
	var tables strings.Builder
	if err := run(t.Context(), &tables, corpora.Path(t, "")); err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile(manualPage)
	if err != nil {
		t.Fatal(err)
	}
	times := regexp.MustCompile(`[\d.]+ ms`) // Timings differ in every run.
	if !strings.Contains(times.ReplaceAllString(string(manual), ""), times.ReplaceAllString(tables.String(), "")) {
		t.Errorf("%s should contain:\n%s", manualPage, &tables)
	}
}

func TestMissingCorporaAreSaidToBe(t *testing.T) {
	var tables strings.Builder
	if err := run(t.Context(), &tables, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if got := tables.String(); strings.Count(got, "the corpora folder does not contain") != 11 || strings.Contains(got, "| rulefold") {
		t.Errorf("got:\n%s", got)
	}
}
