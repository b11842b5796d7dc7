package main

import (
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/corpora"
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
	if !strings.Contains(string(manual), tables.String()) {
		t.Errorf("docs/tables.md should have:\n%s", &tables)
	}
}

func TestMissingCorporaAreSaidToBe(t *testing.T) {
	var tables strings.Builder
	if err := run(t.Context(), &tables, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if got := tables.String(); strings.Count(got, "the folder lacks") != 7 || strings.Contains(got, "| rulefold") {
		t.Errorf("got:\n%s", got)
	}
}
