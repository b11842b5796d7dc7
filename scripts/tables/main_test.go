package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

// The manual shows the tables, and must not fall behind them.
func TestManualIsCurrent(t *testing.T) {
	var tables strings.Builder
	if err := run(t.Context(), &tables, corpora.Path(t, "")); err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../docs/tables.md")
	if err != nil {
		t.Fatal(err)
	}
	times := regexp.MustCompile(`[\d.]+ ms`) // which differ in every run
	if !strings.Contains(times.ReplaceAllString(string(manual), ""), times.ReplaceAllString(tables.String(), "")) {
		t.Errorf("docs/tables.md should have:\n%s", &tables)
	}
}

func TestMissingCorporaAreSaidToBe(t *testing.T) {
	var tables strings.Builder
	if err := run(t.Context(), &tables, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if got := tables.String(); strings.Count(got, "the folder lacks") != 11 || strings.Contains(got, "| rulefold") {
		t.Errorf("got:\n%s", got)
	}
}
