package main

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestFilter(t *testing.T) {
	const cheap, costly = "2 4 1 3\n", "1 9 3 11 5 13 7 15 2 10 4 12 6 14 8 16\n"
	t.Chdir(t.TempDir())
	errs := errors.Join(os.WriteFile("grammar", []byte(cheap+costly+"1 1\n"), 0o666), filter(t.Context(), "grammar", "cheap", "costly"))
	kept, errKept := os.ReadFile("cheap")
	listed, errListed := os.ReadFile("costly")
	if err := errors.Join(errs, errKept, errListed); err != nil {
		t.Fatal(err)
	}
	if string(kept) != cheap || !strings.Contains(string(listed), "O(n^10): "+costly) || !strings.Contains(string(listed), "grammar:3: ") {
		t.Errorf("kept:\n%slisted:\n%s", kept, listed)
	}
}
