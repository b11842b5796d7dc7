package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/examples"
	"github.com/rulefold/rulefold/internal/testutil/manual"
)

// TestManual runs the commands on every page of the manual, and compares their output with the
// page's. A guide starts in an empty folder, as its reader does, and any other page starts beside
// the sample files. "make test-manual" lists further tools in RULEFOLD_TOOLS, for the blocks that
// need them.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("under the race detector, starting so many commands takes over a minute")
	}
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	tools := strings.Fields(os.Getenv("RULEFOLD_TOOLS"))
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/guides/*.md", "docs/reference/*.md"} {
		pages, _ := filepath.Glob("../../" + pattern)
		if len(pages) == 0 {
			t.Errorf("no page matches %s", pattern)
		}
		guides := strings.Contains(pattern, "guides")
		for _, page := range pages {
			t.Run(strings.TrimPrefix(filepath.ToSlash(page), "../../"), func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				if !guides {
					if _, err := examples.Write(filepath.Join(dir, "examples")); err != nil {
						t.Fatal(err)
					}
				}
				runnable, err := manual.Run(t.Context(), page, dir, tools...)
				if err != nil {
					t.Fatal(err)
				}
				if guides && runnable == 0 {
					t.Error("the guide has no command that a test runs")
				}
			})
		}
	}
}
