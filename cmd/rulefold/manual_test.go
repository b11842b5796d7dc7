package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// runPage runs the commands that a page shows, in order, beside a copy of the examples.
// A block without a language is part of what the one before it prints, and one of text is
// only shown. It returns what the last command printed.
func runPage(t *testing.T, path string) (printed []byte) {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)```(\\w*)\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		if block[1] == "text" {
			continue
		}
		if block[1] == "" {
			if !strings.Contains(string(printed), block[2]) {
				t.Errorf("the page shows\n%s\nbut the command prints\n%s", block[2], printed)
			}
			continue
		}
		for line := range strings.Lines(block[2]) {
			if strings.HasPrefix(line, "make test") { // which is what is running
				continue
			}
			cmd := exec.Command("sh", "-c", strings.Replace(line, "go run ./cmd/rulefold", "rulefold", 1))
			cmd.Dir = dir
			if printed, err = cmd.CombinedOutput(); err != nil {
				t.Fatalf("%s%v\n%s", line, err, printed)
			}
		}
	}
	return printed
}

func TestReadme(t *testing.T) {
	if printed := runPage(t, "../../README.md"); !strings.Contains(string(printed), "(2,4,1,3){2,4,1,3}") {
		t.Errorf("the last command prints\n%s", printed)
	}
}

func TestTutorial(t *testing.T) {
	if printed := runPage(t, "../../docs/tutorial.md"); !regexp.MustCompile(`(?s)Figure 12.*Table 4.*\n +8 +2 +2\n`).Match(printed) {
		t.Errorf("the last command prints\n%s", printed)
	}
}

func TestExtractionPage(t *testing.T) {
	if printed := runPage(t, "../../docs/extract.md"); !strings.Contains(string(printed), "Hiero rules from 6 pairs") {
		t.Errorf("the last command prints\n%s", printed)
	}
}
