//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// TestInterrupt sends Ctrl-C to jobs that would otherwise not end in the test's
// lifetime.
func TestInterrupt(t *testing.T) {
	hard := filepath.Join(t.TempDir(), "hard.txt")
	if out, err := exec.Command("rulefold", "generate", "--records", "20000", "--rank", "60", "--bare", "-o", hard).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, c := range map[string]struct {
		args    []string
		started string // a file that exists once the job is under way
		kept    int    // folders of finished work
	}{
		"searching":         {[]string{"analyze", hard, "--annotate", "out.parquet"}, ".rulefold-*/done-*-Sift-0", 2},
		"writing":           {[]string{"generate", "--records", "10000000000", "-o", "out/"}, ".rulefold-*/done-*", 2},
		"waiting for input": {[]string{"analyze", "-"}, "rulefold-*/stream-*", 0},
	} {
		t.Run(name, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), "rulefold", append(c.args, "--temp_location", ".")...)
			var output bytes.Buffer
			cmd.Dir, cmd.Stdout, cmd.Stderr = t.TempDir(), &output, &output
			if _, err := cmd.StdinPipe(); err != nil {
				t.Fatal(err)
			}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			awaitFile(filepath.Join(cmd.Dir, c.started))
			if err := cmd.Process.Signal(os.Interrupt); err != nil {
				t.Fatal(err)
			}
			_ = cmd.Wait() // The status is checked below.
			left, _ := os.ReadDir(cmd.Dir)
			// The only files left must be those that the warning names.
			unnamed := slices.ContainsFunc(left, func(e os.DirEntry) bool { return !strings.Contains(output.String(), e.Name()) })
			lines := strings.Split(strings.TrimSpace(output.String()), "\n")
			if cmd.ProcessState.ExitCode() != exitInterrupted || !slices.Equal(lines[min(c.kept, 1):], []string{"rulefold: interrupted"}) || len(left) != c.kept || unnamed {
				t.Errorf("%v, printed %q, left %v", cmd.ProcessState, &output, left)
			}
		})
	}
}

func awaitFile(pattern string) {
	for found, _ := filepath.Glob(pattern); found == nil; found, _ = filepath.Glob(pattern) {
		time.Sleep(time.Millisecond)
	}
}
