package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestTutorial runs the tutorial's commands. They must print what it shows.
func TestTutorial(t *testing.T) {
	text, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	var printed []byte
	for _, block := range regexp.MustCompile("(?s)```(sh)?\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		if block[1] == "" {
			if !strings.Contains(string(printed), block[2]) {
				t.Errorf("the tutorial shows\n%s\nbut the command prints\n%s", block[2], printed)
			}
			continue
		}
		args := strings.Fields(block[2])
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		if printed, err = cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s%v\n%s", block[2], err, printed)
		}
	}
	if !regexp.MustCompile(`(?s)Figure 12.*Table 4.*\n +8 +2 +2\n`).Match(printed) {
		t.Errorf("the last command prints\n%s", printed)
	}
}
