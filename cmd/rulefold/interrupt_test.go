//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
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
	}{
		"searching":         {[]string{"analyze", hard, "--annotate", "out.parquet"}, ".rulefold-*"},
		"writing":           {[]string{"generate", "--records", "10000000000", "-o", "out/"}, ".rulefold-*/shard-*"},
		"waiting for input": {[]string{"analyze", "-"}, "rulefold-*/stream-*"},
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
			for found := []string(nil); found == nil; time.Sleep(200 * time.Millisecond) {
				found, _ = filepath.Glob(filepath.Join(cmd.Dir, c.started))
			}
			if err := cmd.Process.Signal(os.Interrupt); err != nil {
				t.Fatal(err)
			}
			_ = cmd.Wait() // The status is checked below.
			left, _ := os.ReadDir(cmd.Dir)
			if cmd.ProcessState.ExitCode() != exitInterrupted || strings.TrimSpace(output.String()) != "rulefold: interrupted" || len(left) > 0 {
				t.Errorf("%v, printed %q, left %v", cmd.ProcessState, &output, left)
			}
		})
	}
}
